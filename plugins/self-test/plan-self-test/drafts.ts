/** The groups of a self-test, before they have seeds and lengths. */
import { cellsOnPath, relationOf } from "../design/conflicts.js";
import { wireRegisters, wireTests } from "../design/generators.js";
import { macrosOf, scheduleMacros } from "../design/macros.js";
import { scheduleTests, segmentsOf, type Relation } from "../design/schedule.js";
import { isAdded, registerAt, type PathCell } from "../model/data-path.js";
import {
  COMPRESS,
  CONCURRENT,
  endsOf,
  GENERATE,
  generatorsOf,
  isRandom,
  lengthOf,
} from "../model/self-test.js";
import type { Embedding, SelfTestDesign } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";
import { unitsOf, type Unit } from "./seeds.js";

/** A group of tests whose signature is not complete yet. */
export interface Draft {
  /** None in the sweep. */
  readonly tests: readonly Embedding[];
  readonly units: readonly Unit[];
  readonly firstSegment: number;
  readonly lastSegment: number;
  /** The registers of its signature so far. */
  readonly receivers: number[];

  /** Of the LFSRs that run through a whole period. */
  readonly completeDegrees: readonly number[];
}

/** The cells of a plan, and what each register must do. Both grow as signatures are lengthened. */
export interface Roster {
  readonly cells: PathCell[];
  readonly functions: Map<number, number>;
}

/** The forest of the schedule, with segments counted from 1: segment 0 is kept for initialising. */
export function draftsOf({ partition, embeddings }: SelfTestDesign): Draft[] {
  const relation: Relation = (left, right) => relationOf(embeddings[left], embeddings[right]);
  const lengths = embeddings.map(lengthOf);
  const schedule = embeddings.some(({ paths }) => paths.some(({ feeds }) => feeds))
    ? scheduleMacros(macrosOf(embeddings.length, relation), lengths, relation)
    : scheduleTests(lengths, relation);
  const segments = segmentsOf(schedule);
  const drafts = schedule.nodes.map((node, index): Draft => {
    const tests = node.tests.map((test) => embeddings[test]);
    return {
      tests,
      units: unitsOf(partition, tests),
      firstSegment: 1 + segments.findIndex(({ nodes }) => nodes.includes(index)),
      lastSegment: 1 + segments.findLastIndex(({ nodes }) => nodes.includes(index)),
      receivers: [...endsOf(tests, "receive")],
      completeDegrees: tests
        .filter((test) => !isRandom(test))
        .flatMap((test) => wireTests(partition, [test]))
        .flatMap(({ polynomial }) => polynomial?.[0] ?? []),
    };
  });
  return drafts.sort((a, b) => a.lastSegment - b.lastSegment || b.firstSegment - a.firstSegment);
}

/**
 * The sweep tests what no kernel's test does: the other inputs of switches, and registers on no
 * path. The boundary generates, selects change at random, and every analyser compresses.
 */
export function sweepOf(
  { partition, embeddings }: SelfTestDesign,
  roster: Roster,
  segment: number,
): Draft | undefined {
  const { cells, functions } = roster;
  const tested = new Set([
    ...partition.kernels.flatMap((kernel) => kernel.cells),
    ...embeddings.flatMap(({ paths }) => paths.flatMap(cellsOnPath)),
  ]);
  const drivers = generatorsOf(embeddings);
  const having = (wanted: number): number[] =>
    indexesWhere(cells, (_, cell) => (functions.get(cell) ?? 0) & wanted);
  // These compress in flip-flops of their own, beside those that generate.
  const concurrent = new Set(having(CONCURRENT));
  const sources = having(GENERATE).filter(
    (cell) =>
      registerAt(roster, cell).duty === "generate" || !drivers.has(cell) || concurrent.has(cell),
  );
  const isLeft = (cell: PathCell, index: number): boolean =>
    cell.kind === "switch" ||
    (cell.kind === "register" && !tested.has(index) && (functions.has(index) || !isAdded(cell)));
  if (!cells.some(isLeft) && sources.every((cell) => drivers.has(cell))) return undefined;
  const generating = new Set(sources);
  const cone = new Map(sources.map((_, position) => [position, 0]));
  const needs = { kind: "plain", random: true, latencies: [] } as const;
  const wirings = sources.length > 0 ? wireRegisters(roster, sources, [cone], needs) : [];
  return {
    tests: [],
    units: [{ tests: [], wirings }],
    firstSegment: segment,
    lastSegment: segment,
    receivers: having(COMPRESS).filter((cell) => !generating.has(cell) || concurrent.has(cell)),
    completeDegrees: [],
  };
}
