/** The groups of a self-test, before they have seeds and lengths. */
import { cellsOnPath, relationOf } from "../design/conflicts.js";
import { wireRegisters, wireTests } from "../design/generators.js";
import { scheduleTests, segmentsOf } from "../design/schedule.js";
import { registerAt } from "../model/data-path.js";
import type { PathCell } from "../model/data-path.js";
import { COMPRESS, CONCURRENT, GENERATE } from "../model/self-test.js";
import type { Embedding, SelfTestDesign } from "../model/self-test.js";
import type { Unit } from "./seeds.js";

/** A group of tests whose signature is not complete yet. */
export interface Draft {
  readonly tests: readonly Embedding[];
  readonly firstSegment: number;
  readonly lastSegment: number;
  /** The registers of its signature so far. */
  readonly receivers: number[];
  /** False if every register is in use, so that only added flip-flops can lengthen it. */
  readonly takesPartners: boolean;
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
  const schedule = scheduleTests(
    embeddings.map(({ patterns, latency }) => patterns * latency),
    (left, right) => relationOf(embeddings[left], embeddings[right]),
  );
  const segments = segmentsOf(schedule);
  const drafts = schedule.nodes.map((node, index): Draft => {
    const tests = node.tests.map((test) => embeddings[test]);
    const ends = tests.flatMap(({ paths }) =>
      paths.filter(({ direction }) => direction === "receive"),
    );
    return {
      tests,
      firstSegment: 1 + segments.findIndex(({ nodes }) => nodes.includes(index)),
      lastSegment: 1 + segments.findLastIndex(({ nodes }) => nodes.includes(index)),
      receivers: [...new Set(ends.map(({ end }) => end))],
      takesPartners: true,
      completeDegrees: tests
        .filter(({ strategy }) => strategy !== "pseudo-random")
        .flatMap((test) => wireTests(partition, [test]))
        .flatMap(({ polynomial }) => polynomial?.[0] ?? []),
    };
  });
  return drafts.sort((a, b) => a.lastSegment - b.lastSegment || b.firstSegment - a.firstSegment);
}

/** Whether a register compresses in flip-flops of its own, beside those that generate. */
function isConcurrent({ functions }: Roster, cell: number): boolean {
  return (functions.get(cell)! & CONCURRENT) !== 0;
}

/**
 * The sweep tests what no kernel's test does: the other inputs of switches, and registers on no
 * path. The boundary generates, selects change at random, and every analyser compresses.
 */
export function sweepOf(
  design: SelfTestDesign,
  roster: Roster,
  segment: number,
): { draft: Draft; unit: Unit } | undefined {
  const { cells, functions } = roster;
  const paths = design.embeddings.flatMap((embedding) => embedding.paths);
  const tested = new Set([
    ...design.partition.kernels.flatMap((kernel) => kernel.cells),
    ...paths.flatMap(cellsOnPath),
  ]);
  const drivers = new Set(
    paths.filter(({ direction }) => direction === "drive").map(({ end }) => end),
  );
  const having = (wanted: number): number[] =>
    [...cells.keys()].filter((cell) => (functions.get(cell) ?? 0) & wanted);
  const sources = having(GENERATE).filter(
    (cell) =>
      registerAt(roster, cell).duty === "generate" ||
      !drivers.has(cell) ||
      isConcurrent(roster, cell),
  );
  const isLeft = ({ kind }: PathCell, index: number): boolean =>
    kind === "switch" ||
    (kind === "register" &&
      !tested.has(index) &&
      (functions.has(index) || registerAt(roster, index).flipFlops.length > 0));
  if (!cells.some(isLeft) && sources.every((cell) => drivers.has(cell))) return undefined;
  const generating = new Set(sources);
  const receivers = having(COMPRESS).filter(
    (cell) => !generating.has(cell) || isConcurrent(roster, cell),
  );
  const cone = new Map(sources.map((_, position) => [position, 0]));
  const wirings =
    sources.length > 0
      ? wireRegisters(roster, sources, [cone], { kind: "plain", random: true, latencies: [] })
      : [];
  return {
    draft: {
      tests: [],
      firstSegment: segment,
      lastSegment: segment,
      receivers,
      takesPartners: false,
      completeDegrees: [],
    },
    unit: { tests: [], wirings },
  };
}
