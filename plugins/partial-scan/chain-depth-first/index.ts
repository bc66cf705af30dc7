import { planOf, startingChains } from "scanloom/sdk/chains";
import { logicModelOf } from "scanloom/sdk/circuit";
import { CHAIN_OPTIONS } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { FlipFlopGraph } from "scanloom/sdk/selection";

export default definePlugin({
  name: "chain-depth-first",
  kind: "chainer",
  summary: "Order the flip-flops as a depth-first search from the inputs meets them.",
  options: optionsOf(CHAIN_OPTIONS),
  needs: ["netlist", "rules", "selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  run(context, limits) {
    const { protocol, storage } = context.get("rules");
    const selection = context.get("selection");
    const instances = storage.flatMap(({ kind, instance }) =>
      kind === "flip-flop" ? instance : [],
    );
    const logic = logicModelOf(context.get("netlist"));
    const { successors } = new FlipFlopGraph(logic, protocol, instances);
    const met = new Set<number>();
    // The ports come last among the vertices, so they are taken first.
    for (const pending = [...successors.keys()]; pending.length > 0;) {
      const vertex = pending.pop()!;
      if (!met.has(vertex)) for (const next of successors[vertex]) pending.push(next);
      met.add(vertex);
    }
    const rank = new Map([...met].map((vertex, position) => [instances[vertex], position]));
    const elements = selection.elements.toSorted(
      (a, b) => rank.get(a.instance)! - rank.get(b.instance)!,
    );
    return { scanPlan: planOf(startingChains({ ...selection, elements }, limits)) };
  },
});
