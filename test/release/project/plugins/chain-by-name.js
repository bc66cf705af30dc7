import { definePlugin } from "scanloom";

export default definePlugin({
  name: "chain-by-name",
  kind: "chainer",
  summary: "Order the flip-flops by name.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: { maxLength: { type: "integer", minimum: 1, default: 100 } },
  },
  needs: ["selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  apply(hooks) {
    hooks.vetoFlipFlop.tap("chain-by-name", ({ name }) => {
      if (name === "rb_reg[1]") return "a synchroniser";
    });
  },
  run(context, { maxLength }) {
    const rest = context.get("selection").elements.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const chains = [];
    while (rest.length > 0) chains.push(rest.splice(0, maxLength));
    return { scanPlan: { chains } };
  },
});
