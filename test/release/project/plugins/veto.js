import { instancePath, definePlugin } from "scanloom";

export default definePlugin({
  name: "veto",
  kind: "checker",
  summary: "Keep the register rb off the chains.",
  apply(hooks) {
    hooks.vetoFlipFlop.tap("veto", ({ instance }, artifacts) => {
      if (instancePath(artifacts.get("netlist"), instance).startsWith("rb_"))
        return "it holds a key";
    });
  },
});
