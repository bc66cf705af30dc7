/** Chooses scan flip-flops so that the rest is balanced, with or without the help of switches. */
import { Random } from "scanloom/sdk/math";
import { derived } from "scanloom/sdk/netlist";
import { breakCycles, findLoadEnables, pathLengths, scanCostOf } from "scanloom/sdk/selection";
import type { Candidates, FlipFlopGraph } from "scanloom/sdk/selection";
import { BalancedKernel, type PathClass } from "./balanced-kernel.js";
import { ballastKernel, registersOf, widerFirst } from "./topology.js";

/** The bits of a `PathClass`. */
export const MAXIMUM_SELECTS = 31;

/** A port, or the output gate of a flip-flop, which then has to be scanned: the control scan path. */
export type Select =
  | { readonly source: string; readonly vertex?: undefined }
  | { readonly source: number; readonly vertex: number };

export interface BalancedChoice {
  readonly scanned: ReadonlySet<number>;
  /** The graph with every HOLD register loading. */
  readonly graph: FlipFlopGraph;
  /** False when flip-flops that may not be scanned upset the balance. */
  readonly balanced: boolean;
  /** Those that the balance relies on. */
  readonly selects: readonly Select[];
}

/** By level of a select, and by vertex: the successors that are left. */
type OpenEdges = readonly (readonly Set<number>[])[];

/** An edge that vanishes while a select is 0 is open only while it is 1, and the other way round. */
function conditionsOf(selects: readonly OpenEdges[]): (from: number, to: number) => PathClass {
  const [whileLow, whileHigh] = [0, 1].map((level) => selects.map((edges) => edges[level]));
  const missingIn = (graphs: OpenEdges, from: number, to: number): number =>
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
  selects: readonly Select[],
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
  const edgesUnder = derived(({ source }: Select) =>
    ([0, 1] as const).map((level) =>
      graph.holding([[source, level]]).successors.map((own) => new Set(own)),
    ),
  );
  const unscanned = ({ scanned }: BalancedChoice): number[] =>
    widestFirst.filter((vertex) => !scanned.has(vertex));
  function grow(start: readonly number[], used: readonly Select[]): BalancedChoice {
    const delayOf = (vertex: number): number => delays.get(vertex)!;
    const kernel = new BalancedKernel(
      graph.successors,
      delayOf,
      conditionsOf(used.map(edgesUnder)),
    );
    const controls = new Set(used.map(({ vertex }) => vertex));
    for (const vertex of new Set([...barred, ...start, ...widestFirst]))
      if (!controls.has(vertex)) kernel.add(vertex);
    const { members } = kernel;
    const scanned = [...weights.keys()].filter(
      (each) => !members.has(each) && weights[each] < Infinity,
    );
    const balanced = barred.every((vertex) => members.has(vertex));
    return { scanned: new Set(scanned), graph, balanced, selects: used };
  }
  const lighter = (best: BalancedChoice, other: BalancedChoice): BalancedChoice =>
    scanCostOf(candidates, other.scanned) < scanCostOf(candidates, best.scanned) ? other : best;

  const plain = starts.map((start) => grow(start, []));
  const bestWith = (used: readonly Select[]): BalancedChoice =>
    [...starts, ...plain.map(unscanned)].map((start) => grow(start, used)).reduce(lighter);
  const ports = selects.filter(({ vertex }) => vertex === undefined);
  const choices = ports.length > 0 ? [...plain, bestWith(ports)] : plain;
  if (ports.length < selects.length) {
    // A select costs its own flip-flop, so each is given back unless it spares more.
    let best = bestWith(selects);
    for (const select of selects.filter((each) => !ports.includes(each)).reverse()) {
      const others = best.selects.filter((each) => each !== select);
      best = lighter(grow(unscanned(best), others), best);
    }
    choices.push(best);
  }
  return choices.reduce(lighter);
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
