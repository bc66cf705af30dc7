import { definePlugin } from "scanloom/sdk/plugin";
import { followTest } from "../following/compare.js";

export default definePlugin({
  name: "follow-test",
  kind: "checker",
  summary:
    "Find the chains and modes of test.json in the design, and fail if a chain no longer shifts.",
  needs: ["netlist", "rules", "knownProtocol"],
  provides: ["architecture", "modes"],
  run(context) {
    const { architecture, modes } = followTest(context);
    const [{ layers, script, held }] = modes;
    const isPlain = modes.length === 1 && !script && layers.length + Object.keys(held).length === 0;
    return { architecture, modes: isPlain ? null : modes };
  },
});
