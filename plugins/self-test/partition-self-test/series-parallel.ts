/** The least cuts of a series-parallel graph, in polynomial time (`ckt_simplify`, `SPS_balance`). */
import type { CircuitGraph, Edge } from "./circuit-graph.js";

/** A set of cuts as a tree, so that joining two takes constant time. */
interface Cuts {
  readonly bits: number;
  readonly edge?: number;
  readonly parts?: readonly Cuts[];
}

/** A bundle of paths from one vertex to another, with the best cuts for each way to leave it. */
interface Bundle {
  readonly from: number;
  readonly to: number;
  /** By sequential length: it stays connected and balanced. */
  readonly kept: ReadonlyMap<number, Cuts>;
  /** Its ends are parted; and they are so that they may be joined by another way. */
  readonly once: Cuts;
  readonly twice: Cuts;
}

const NO_CUTS: Cuts = { bits: 0 };
const IMPOSSIBLE: Cuts = { bits: Infinity };

const both = (left: Cuts, right: Cuts): Cuts => ({
  bits: left.bits + right.bits,
  parts: [left, right],
});
const cheapest = (options: readonly Cuts[]): Cuts =>
  options.reduce((best, each) => (each.bits < best.bits ? each : best), IMPOSSIBLE);
const anyway = ({ kept, once }: Bundle): Cuts => cheapest([...kept.values(), once]);

function offer(kept: Map<number, Cuts>, length: number, cuts: Cuts): void {
  if (cuts.bits < (kept.get(length)?.bits ?? Infinity)) kept.set(length, cuts);
}

function bundleOf({ from, to, bits, choice, concurrent }: Edge, edge: number): Bundle {
  const once = choice === "keep" ? IMPOSSIBLE : { bits, edge };
  const kept = new Map(choice === "cut" ? [] : [[Math.sign(bits), NO_CUTS]]);
  return { from, to, kept, once, twice: concurrent ? once : IMPOSSIBLE };
}

function inSeries(first: Bundle, second: Bundle): Bundle {
  const kept = new Map<number, Cuts>();
  for (const [one, left] of first.kept)
    for (const [other, right] of second.kept) offer(kept, one + other, both(left, right));
  const [left, right] = [anyway(first), anyway(second)];
  return {
    from: first.from,
    to: second.to,
    kept,
    once: cheapest([both(first.once, right), both(left, second.once)]),
    twice: cheapest([
      both(first.twice, right),
      both(left, second.twice),
      both(first.once, second.once),
    ]),
  };
}

function inParallel(first: Bundle, second: Bundle): Bundle {
  const kept = new Map<number, Cuts>();
  for (const [length, cuts] of first.kept) {
    const beside = cheapest([second.kept.get(length) ?? IMPOSSIBLE, second.twice]);
    offer(kept, length, both(cuts, beside));
  }
  for (const [length, cuts] of second.kept) offer(kept, length, both(first.twice, cuts));
  return {
    ...first,
    kept,
    once: both(first.once, second.once),
    twice: both(first.twice, second.twice),
  };
}

function edgesIn(cuts: Cuts): number[] {
  const edges: number[] = [];
  for (const pending = [cuts]; pending.length > 0;) {
    const { edge, parts = [] } = pending.pop()!;
    if (edge !== undefined) edges.push(edge);
    pending.push(...parts);
  }
  return edges;
}

/** `undefined` if the reductions do not use the graph up, or if it cannot be balanced. */
export function cutSeriesParallel({ sourceBits, edges }: CircuitGraph): number[] | undefined {
  const leaving = sourceBits.map(() => new Map<number, Bundle>());
  const entering = sourceBits.map(() => new Map<number, Bundle>());
  const pending = [...sourceBits.keys()];
  let committed = NO_CUTS;
  function add(bundle: Bundle): void {
    const { from, to } = bundle;
    if (from === to) {
      committed = both(committed, bundle.twice);
      return;
    }
    const beside = leaving[from].get(to);
    leaving[from].set(to, beside ? inParallel(beside, bundle) : bundle);
    entering[to].set(from, leaving[from].get(to)!);
  }
  edges.map(bundleOf).forEach(add);
  for (let vertex = pending.pop(); vertex !== undefined; vertex = pending.pop()) {
    if (entering[vertex].size > 1 || leaving[vertex].size > 1) continue;
    const bundles = [...entering[vertex].values(), ...leaving[vertex].values()];
    for (const { from, to } of bundles) {
      leaving[from].delete(to);
      entering[to].delete(from);
      pending.push(from + to - vertex);
    }
    if (bundles.length === 2) add(inSeries(bundles[0], bundles[1]));
    else if (bundles.length === 1) committed = both(committed, anyway(bundles[0]));
  }
  const isReduced = leaving.every((bundles) => bundles.size === 0);
  return isReduced && committed.bits < Infinity ? edgesIn(committed) : undefined;
}
