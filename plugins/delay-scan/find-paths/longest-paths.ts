/**
 * The paths of least slack that have a robust test. Most long paths have none, so paths grow back
 * from their ends, best first, and a part that cannot be sensitised ends every path that shares it
 * (as in Qiu and Walker, "An Efficient Algorithm for Finding the K Longest Testable Paths Through
 * Each Gate in a Combinational Circuit").
 */
import { firstIndex, Heap } from "scanloom/sdk/math";
import type { DelayPath } from "../delay-tests.js";
import { THOROUGH, type PairSolver } from "../pair-solver.js";
import { endKey, type Finish, type PathGraph } from "./path-graph.js";

/** The paths that may be tried for each one wanted. */
export const TRIES_PER_PATH = 40;
/** A longer path without a test counts as several tries, which bounds the work on very deep logic. */
const NETS_PER_TRY = 200;
/** Conflicts allowed while looking for where a path fails. */
const QUICK = 50;

/** The part of a path from a node to its end. */
interface Tail extends Finish {
  readonly next?: Tail;
}

export interface Trial {
  /** Absent if it has no test. Otherwise the solver holds its test. */
  readonly path?: DelayPath;
  /** How many tries it counts as. */
  readonly tries: number;
}

/** The tails one net longer, the slowest first. */
function extensionsOf(graph: PathGraph, next: Tail): Tail[] {
  return graph.causesOf(next.node).map(([node, delayNs]) => ({
    end: next.end,
    node,
    requiredNs: next.requiredNs - delayNs,
    next,
  }));
}

/** Every tail of the slowest path that has this one, from its end back to its start. */
function slowestThrough(graph: PathGraph, given: Tail): Tail[] {
  const tails: Tail[] = [];
  for (let tail: Tail | undefined = given; tail; tail = tail.next) tails.push(tail);
  tails.reverse();
  while (!graph.isStart(tails.at(-1)!.node)) tails.push(extensionsOf(graph, tails.at(-1)!)[0]);
  return tails;
}

export function* longestPaths(
  graph: PathGraph,
  finishes: readonly Finish[],
  solver: PairSolver,
  perEnd: number,
): Generator<Trial> {
  const waiting = new Heap<Tail>();
  const add = (tail: Tail): void => waiting.add(tail.requiredNs - graph.arrivalNs[tail.node], tail);
  const tallies = new Map(finishes.map(({ end }) => [endKey(end), { found: 0, tries: 0 }]));
  finishes.forEach(add);
  for (let taken = waiting.take(); taken; taken = waiting.take()) {
    const { end } = taken.item;
    const tally = tallies.get(endKey(end))!;
    if (tally.found >= perEnd || tally.tries >= perEnd * TRIES_PER_PATH) continue;
    const tails = slowestThrough(graph, taken.item);
    const path = { nodes: tails.map(({ node }) => node).reverse(), end, slackNs: taken.key };
    const conditions = solver.pathConditions(path);
    const testable =
      graph.isAtSpeed(path.nodes[0], end) && solver.solve(conditions, THOROUGH) === "satisfied";

    // Other paths branch off between the tail that was taken and the shortest one that has no test.
    const first = tails.indexOf(taken.item);
    const fails = (extra: number): boolean =>
      solver.solve(conditions.slice(0, first + extra + 1), QUICK) === "impossible";
    const usable = testable ? tails.length : first + firstIndex(tails.length - first, fails);
    for (const tail of tails.slice(first, usable)) extensionsOf(graph, tail).slice(1).forEach(add);

    const tries = testable ? 1 : Math.ceil(tails.length / NETS_PER_TRY);
    tally.tries += tries;
    if (testable) tally.found++;
    yield { path: testable ? path : undefined, tries };
  }
}
