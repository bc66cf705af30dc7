import { definePlugin } from "scanloom/sdk/plugin";
import type { ScanElement } from "scanloom/sdk/test";

export default definePlugin({
  name: "join-free-paths",
  kind: "chainer",
  summary: "Put each free path on its chain, in the place of the flip-flop that stood for it.",
  needs: ["selection", "scanPlan", "freePaths"],
  provides: ["selection", "scanPlan"],
  preserves: ["partialScan", "freePaths"],
  run(context) {
    const selection = context.get("selection");
    const pathOf = new Map(
      context.get("freePaths").map((path) => [path.elements[0].instance, path]),
    );
    const expand = (heads: readonly ScanElement[]): ScanElement[] =>
      heads
        .map(({ instance }) => pathOf.get(instance)!)
        .sort((a, b) => Number(a.late) - Number(b.late))
        .flatMap(({ elements }) => elements);
    return {
      selection: { ...selection, elements: expand(selection.elements) },
      scanPlan: { chains: context.get("scanPlan").chains.map(expand), fixedOrder: true },
    };
  },
});
