import { definePlugin } from "scanloom";

export default definePlugin({
  name: "price",
  kind: "chainer",
  summary: "Make it dear to join flip-flops whose bit numbers differ.",
  apply(hooks) {
    const bitOf = ({ name }) => name.at(-2);
    hooks.priceConnection.tap("price", (cost, from, to) =>
      bitOf(from) === bitOf(to) ? cost : cost + 10000,
    );
  },
});
