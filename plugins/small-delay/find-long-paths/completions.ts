/**
 * Gates that say whether a transition comes from some start, and goes on to some end. Asked for with
 * a part of a path, they keep the search from parts that lead nowhere.
 */
import { AND, CircuitBuilder, OR, XOR, type Circuit } from "scanloom/sdk/circuit";
import { addToGroup } from "scanloom/sdk/math";
import { OPEN } from "scanloom/sdk/netlist";
import type { TimedTest } from "../timed-test.js";

export interface Completions {
  /** That of the test, with the further gates. */
  readonly circuit: Circuit;
  /** By net: 1 when a sensitised path leads to it, and when one leads on from it. */
  readonly isReached: Int32Array;
  readonly leadsOn: Int32Array;
}

/** The arcs from one pin to one net, whatever their edges. */
interface Stage {
  readonly from: number;
  readonly to: number;
  readonly passes: number;
}

function joined(builder: CircuitBuilder, kind: number, gates: readonly number[]): number {
  const distinct = [...new Set(gates)].filter((gate) => kind === OR || gate !== builder.one);
  if (distinct.length === 0) return kind === OR ? builder.zero : builder.one;
  return distinct.length === 1 ? distinct[0] : builder.add(kind, distinct);
}

function stagesOf({ graph, after }: TimedTest, builder: CircuitBuilder): Stage[] {
  const { from, to, pin, sides } = graph.arcs;
  const inverses = new Map<number, number>();
  const has = (net: number, value: number): number => {
    if (net === OPEN) return builder.zero;
    if (!value && !inverses.has(net)) inverses.set(net, builder.not(after[net]));
    return value ? after[net] : inverses.get(net)!;
  };
  const arcsOf = new Map<number, number[]>();
  pin.forEach((own, arc) => addToGroup(arcsOf, own * after.length + (to[arc] >> 1), arc));
  return Array.from(arcsOf.values(), (arcs) => {
    const [arc] = arcs;
    const nets = graph.netlist.pinNet.subarray(graph.firstPinOf(arc));
    const terms = [...new Set(arcs.flatMap((each) => sides[each]))].map((way) =>
      joined(
        builder,
        AND,
        way.map((side) => has(nets[side >> 1], side & 1)),
      ),
    );
    return { from: from[arc] >> 1, to: to[arc] >> 1, passes: joined(builder, OR, terms) };
  });
}

export function completionsOf(test: TimedTest): Completions {
  const { problem, graph, before, after } = test;
  const builder = new CircuitBuilder(problem.circuit);
  const stages = stagesOf(test, builder);
  const switches = after.map((gate, net) => builder.add(XOR, [gate, before[net]]));

  /** For each net, a gate that is 1 if it switches, and has a seed or a stage from such a net. */
  const spread = (seeds: Map<number, number[]>, ordered: readonly Stage[]): Int32Array => {
    const gates = new Int32Array(after.length).fill(-1);
    const gateOf = (net: number): number => {
      if (gates[net] < 0)
        gates[net] = joined(builder, AND, [
          switches[net],
          joined(builder, OR, seeds.get(net) ?? []),
        ]);
      return gates[net];
    };
    for (const { from, to, passes } of ordered)
      addToGroup(seeds, to, joined(builder, AND, [passes, gateOf(from)]));
    return gates.map((_, net) => gateOf(net));
  };
  const [starts, ends] = [new Map<number, number[]>(), new Map<number, number[]>()];
  graph.startNs.forEach((timeNs, node) => {
    if (timeNs > -Infinity) starts.set(node >> 1, [builder.one]);
  });
  for (const { node, isSeen } of graph.ends) addToGroup(ends, node >> 1, isSeen);
  const backwards = stages.map((stage) => ({ ...stage, from: stage.to, to: stage.from })).reverse();
  const [isReached, leadsOn] = [spread(starts, stages), spread(ends, backwards)];
  return { circuit: builder.finish(), isReached, leadsOn };
}
