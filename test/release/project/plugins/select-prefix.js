import { DftError, definePlugin, instancePath } from "scanloom";

export default definePlugin({
  name: "select-prefix",
  kind: "selector",
  summary: "Scan the flip-flops whose names start in a given way.",
  options: {
    type: "object",
    additionalProperties: false,
    required: ["prefixes"],
    properties: { prefixes: { type: "array", items: { type: "string" } } },
  },
  needs: ["netlist", "rules"],
  provides: ["selection"],
  run(context, { prefixes }) {
    const [elements, unscanned] = [[], []];
    for (const { instance, bits, clock, edge } of context.get("rules").storage) {
      const name = instancePath(context.get("netlist"), instance);
      if (prefixes.some((prefix) => name.startsWith(prefix)))
        elements.push({ instance, name, bits, clock, edge, trailing: false });
      else unscanned.push({ instance, reason: "it has another name" });
    }
    if (elements.length === 0)
      throw new DftError("no-match", { message: "nothing matches.", hint: "Try another prefix." });
    return { selection: { elements, unscanned } };
  },
});
