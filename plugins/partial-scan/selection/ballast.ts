/** Chooses scan flip-flops so that the rest is balanced, with or without the help of switches. */
import { Random } from "scanloom/sdk/math";
import { breakCycles, findLoadEnables, pathLengths, scanCostOf } from "scanloom/sdk/selection";
import type { Candidates, FlipFlopGraph } from "scanloom/sdk/selection";
import { BalancedKernel, type PathClass } from "./balanced-kernel.js";
import { ballastKernel, registersOf, widerFirst } from "./topology.js";

/** The bits of a `PathClass`. */
export const MAXIMUM_SELECTS = 31;

export interface BalancedChoice {
  readonly scanned: ReadonlySet<number>;
  /** The graph with every HOLD register loading. */
  readonly graph: FlipFlopGraph;
  /** False when flip-flops that may not be scanned upset the balance. */
  readonly balanced: boolean;
}

/** An edge that vanishes while a select is 0 is open only while it is 1, and the other way round. */
function conditionsOf(
  graph: FlipFlopGraph,
  selects: readonly string[],
): (from: number, to: number) => PathClass {
  const [whileLow, whileHigh] = ([0, 1] as const).map((level) =>
    selects.map((port) => graph.holding([[port, level]]).successors.map((own) => new Set(own))),
  );
  const missingIn = (graphs: Set<number>[][], from: number, to: number): number =>
    graphs.reduce((bits, each, select) => (each[from].has(to) ? bits : bits | (1 << select)), 0);
  return (from, to) => {
    const [ones, zeros] = [missingIn(whileLow, from, to), missingIn(whileHigh, from, to)];
    // An edge that vanishes either way leaves the select itself, which counts as data.
    return { delay: 0, ones: ones & ~zeros, zeros: zeros & ~ones };
  };
}

/**
 * Clouds are coarse, so what BALLAST scans is only a start: each flip-flop that the gates allow to
 * stay out is then given back, widest register first. Of two starts, the lighter result is kept.
 */
export async function selectBalanced(
  given: Candidates,
  selects: readonly string[],
): Promise<BalancedChoice> {
  const enables = findLoadEnables(given.graph);
  const candidates = { ...given, graph: given.graph.holding(enables.levels) };
  const { graph, weights } = candidates;
  const registers = registersOf(candidates, enables.portOf).sort(widerFirst);
  const random = new Random(1);
  const delays = new Map(
    registers.flatMap(({ holds, vertices }) => {
      const delay = holds ? random.word() >>> 0 : 1;
      return vertices.map((vertex) => [vertex, delay]);
    }),
  );
  const widestFirst = [...delays.keys()];
  const barred = widestFirst.filter((vertex) => weights[vertex] === Infinity);
  const feedback = (await breakCycles(candidates, true)).scanned;
  const starts = [
    (await ballastKernel(registers)).flatMap(({ vertices }) => vertices),
    widestFirst.filter((vertex) => !feedback.has(vertex)),
  ];
  const grow = (start: readonly number[], ports: readonly string[]): Set<number> => {
    const delayOf = (vertex: number): number => delays.get(vertex)!;
    const kernel = new BalancedKernel(graph.successors, delayOf, conditionsOf(graph, ports));
    for (const vertex of new Set([...barred, ...start, ...widestFirst])) kernel.add(vertex);
    return kernel.members;
  };
  const kernels = starts.map((start) => grow(start, []));
  if (selects.length > 0)
    kernels.push(...[...starts, ...kernels].map((start) => grow([...start], selects)));
  const choices = kernels.map((kernel) => ({
    scanned: new Set(
      [...weights.keys()].filter((each) => !kernel.has(each) && weights[each] < Infinity),
    ),
    graph,
    balanced: barred.every((vertex) => kernel.has(vertex)),
  }));
  return choices.reduce((best, each) =>
    scanCostOf(candidates, each.scanned) < scanCostOf(candidates, best.scanned) ? each : best,
  );
}

/** By instance, for the scan flip-flops that a capture reads at one clock at most: that latency. */
export function latenciesOf(
  graph: FlipFlopGraph,
  scanned: ReadonlySet<number>,
): Map<number, number> {
  const lengthsFrom = pathLengths(graph, scanned);
  return new Map(
    [...scanned].flatMap((vertex) => {
      const lengths = lengthsFrom(vertex).reduce((all, set) => all | set, 0n);
      const latency = lengths === 0n ? -1 : lengths.toString(2).length - 1;
      return lengths & (lengths - 1n) ? [] : [[graph.instances[vertex], latency] as const];
    }),
  );
}
