/** What a cell with an open remembers from one row to the next. */
import { DisjointSets, sumOf } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import { RAILS, type Network } from "./network.js";
import { isSurelyDriven, mayBeDriven, mayConduct } from "./switch-level.js";
import type { Drive, Levels, SwitchLevel } from "./switch-level.js";

/** Capacitances count in the drain of a transistor of the same width. */
const GATE_CAPACITANCE = 2;
/** An output drives at least two gates of the width of the cell's average finger. */
const LEAST_LOAD = 2 * GATE_CAPACITANCE;
/** A floating node keeps its value if it meets at most this share of its capacitance with another. */
const MOST_SHARED = 0.5;

export function capacitancesOf({ nodeCount, transistors, outputs }: Network): Float64Array {
  const capacitances = new Float64Array(nodeCount);
  for (const { drain, gate, source, width } of transistors) {
    capacitances[drain] += width;
    capacitances[source] += width;
    capacitances[gate] += GATE_CAPACITANCE * width;
  }
  const finger =
    sumOf(transistors, ({ width }) => width) / sumOf(transistors, ({ fingers }) => fingers);
  for (const output of outputs) capacitances[output] += LEAST_LOAD * finger;
  return capacitances;
}

/** The charge that a drive leaves on each node; undefined if it leaves a gate or output unknown. */
export function chargeAfter(circuit: SwitchLevel, drive: Drive): Levels | undefined {
  const levels = circuit.settle(drive);
  if (circuit.sensed.some((node) => levels[node] === X)) return undefined;
  const paths = circuit.paths(levels, drive);
  return levels.map((level, node) => {
    const [low, high] = [mayBeDriven(paths[node], 0), mayBeDriven(paths[node], 1)];
    return level !== X || low === high ? level : Number(high);
  });
}

/** The capacitance that may join a node and does not hold its value. */
function sharedWith(
  node: number,
  { nodeCount, transistors }: Network,
  levels: Levels,
  capacitances: Float64Array,
): number {
  const joined = new DisjointSets(nodeCount);
  for (const each of transistors)
    if (mayConduct(each, levels) && each.drain >= RAILS && each.source >= RAILS)
      joined.join(each.drain, each.source);
  let shared = 0;
  for (let other = RAILS; other < nodeCount; other++)
    if (levels[other] !== levels[node] && joined.find(other) === joined.find(node))
      shared += capacitances[other];
  return shared;
}

/**
 * The levels after a change of the inputs, in whatever order they change. While they do they count
 * as unknown, and each node that might then lose its charge is forgotten.
 */
export function levelsAfterChange(
  circuit: SwitchLevel,
  capacitances: Float64Array,
  charge: Levels,
  [from, to]: readonly [Drive, Drive],
): Levels {
  const between = from.map((value, input) => (value === to[input] ? value : X));
  const levels = charge.slice();
  for (;;) {
    const paths = circuit.paths(levels, between);
    let changed = false;
    for (let node = RAILS; node < levels.length; node++) {
      if (levels[node] === X || !mayBeDriven(paths[node], 1 - levels[node])) continue;
      levels[node] = X;
      changed = true;
    }
    if (changed) continue;
    const diluted = circuit.sensed.find(
      (node) =>
        levels[node] !== X &&
        !isSurelyDriven(paths[node], levels[node]) &&
        sharedWith(node, circuit.network, levels, capacitances) > MOST_SHARED * capacitances[node],
    );
    if (diluted === undefined) return circuit.settle(to, levels);
    levels[diluted] = X;
  }
}
