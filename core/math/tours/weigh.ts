/**
 * Improves a leg when a hop costs more the later it comes, which a tour search cannot express.
 * Simulated annealing reverses stretches and swaps adjacent ones; running sums price either at once.
 */
import type { Random } from "../random.js";
import { linkCost, neighboursAmong, PORT, type ChainProblem } from "./chain-problem.js";
import type { Leg } from "./legs.js";

/** The first temperature, as a share of the median cost of a hop. It falls evenly to 0. */
const HEAT = 0.3;
/** Bounds the work of making one move on a very long chain. */
const WIDEST_MOVE = 1000;

/** `offset` is the number of nodes on the chain before the leg. */
export function weighLeg(
  problem: ChainProblem,
  carried: (from: number, to: number) => number,
  leg: Leg,
  offset: number,
  trials: number,
  random: Random,
): void {
  const { length } = leg.nodes;
  if (length < 2) return;
  // Entries 0 and `length + 1` of `row` stay; `row` holds indexes into `nodes`.
  const nodes = [leg.before?.nodes.at(-1) ?? PORT, ...leg.nodes, leg.after?.nodes[0] ?? PORT];
  const row = Int32Array.from(nodes.keys());
  const placeOf = row.slice();
  const neighbours = neighboursAmong(problem, leg.nodes);
  const near = leg.nodes.map((_, index) => neighbours(index));
  const load = (from: number, to: number): number =>
    nodes[row[from]] === PORT || nodes[row[to]] === PORT
      ? 0
      : carried(nodes[row[from]], nodes[row[to]]);
  const wire = (from: number, to: number): number =>
    linkCost(problem, leg.chain, nodes[row[from]], nodes[row[to]]);
  /** The cost of a hop between two entries, were it to leave from entry `at`. */
  const link = (from: number, to: number, at: number): number =>
    wire(from, to) + (offset + at) * load(from, to);
  // Hop `h` leaves entry `h`. The sums run over the hops before an entry, plain and times `h`.
  const costs = new Float64Array(length + 1);
  const sums = new Float64Array(length + 2);
  const moments = new Float64Array(length + 2);
  const wires = new Float64Array(length + 1);
  const loads = new Float64Array(length + 1);
  const price = (hop: number): void => {
    wires[hop] = wire(hop, hop + 1);
    loads[hop] = load(hop, hop + 1);
  };
  const refresh = (first: number): void => {
    for (let hop = first; hop <= length; hop++) {
      placeOf[row[hop]] = hop;
      costs[hop] = wires[hop] + (offset + hop) * loads[hop];
      sums[hop + 1] = sums[hop] + loads[hop];
      moments[hop + 1] = moments[hop] + hop * loads[hop];
    }
  };
  const reverse = (first: number, last: number): void => {
    row.subarray(first, last + 1).reverse();
    for (const values of [wires, loads]) values.subarray(first, last).reverse();
  };
  for (let hop = 0; hop <= length; hop++) price(hop);
  refresh(0);

  const typical = costs.toSorted()[length >> 1];
  let excess = 0;
  for (let trial = 0; trial < trials; trial++) {
    const one = 1 + random.below(length);
    const choices = near[row[one] - 1];
    const other =
      trial % 8 === 0
        ? random.below(length + 2)
        : placeOf[choices[random.below(choices.length)] + 1];
    // Both moves work on the entries from `first` to `last`, and bring `one` next to `other`.
    const side = random.below(2);
    const first = Math.max(1, Math.min(one, other) + side);
    const last = Math.min(length, Math.max(one, other) + side - 1);
    if (last <= first || last - first > WIDEST_MOVE) continue;
    const allowance = -HEAT * typical * (1 - trial / trials) * Math.log(1 - random.fraction());
    if (problem.symmetric && trial % 2 === 0) {
      const shift =
        (first + last - 1) * (sums[last] - sums[first]) - 2 * (moments[last] - moments[first]);
      const change =
        link(first - 1, last, first - 1) +
        link(first, last + 1, last) -
        costs[first - 1] -
        costs[last] +
        shift;
      if (change >= allowance) continue;
      reverse(first, last);
      excess += change;
    } else {
      // The stretch from `middle` on goes in front. Mostly one of the two is short.
      const short = Math.floor((last - first) * random.fraction() ** 4);
      const middle = side ? last - short : first + 1 + short;
      const [ahead, behind] = [last - middle + 1, middle - first];
      const shift = ahead * (sums[middle - 1] - sums[first]) - behind * (sums[last] - sums[middle]);
      const added =
        link(first - 1, middle, first - 1) +
        link(last, first, first + ahead - 1) +
        link(middle - 1, last + 1, last);
      const change = added - costs[first - 1] - costs[middle - 1] - costs[last] + shift;
      if (change >= allowance) continue;
      reverse(first, middle - 1);
      reverse(middle, last);
      reverse(first, last);
      price(first + ahead - 1);
      excess += change;
    }
    price(first - 1);
    price(last);
    refresh(first - 1);
  }
  if (excess < 0) leg.nodes = Array.from(row.subarray(1, -1), (index) => nodes[index]);
}
