import { definePlugin } from "scanloom/sdk/plugin";
import type { ScanElement } from "scanloom/sdk/test";

export default definePlugin({
  name: "group-by-latency",
  kind: "chainer",
  summary: "Sort each chain so that dummy bits can stand in for the hold of scan flip-flops.",
  needs: ["scanPlan", "partialScan"],
  provides: ["scanPlan"],
  run(context) {
    const plan = context.get("scanPlan");
    const { latency, depth } = context.get("partialScan");
    if (!latency) return { scanPlan: plan };
    // A flip-flop that holds gets its bit first, and one that nothing reads needs none.
    const groupOf = ({ instance }: ScanElement): number => {
      const own = latency.get(instance) ?? depth;
      return own < 0 ? depth + 1 : own;
    };
    const chains = plan.chains.map((chain) => chain.toSorted((a, b) => groupOf(a) - groupOf(b)));
    return { scanPlan: { chains, fixedOrder: true } };
  },
});
