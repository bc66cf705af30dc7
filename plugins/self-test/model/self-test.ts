/** The stages of a built-in self-test, after Lin's BITS system. Cells are indexes into a data path. */
import { sumOf } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import { maximum, minimum } from "../numbers.js";
import type { DataPath } from "./data-path.js";

export const METHODS = ["bibs", "bilbo", "cbilbo", "combilbo", "ka"] as const;
export type Method = (typeof METHODS)[number];

export interface KernelPort {
  readonly nets: readonly number[];
  /** The clock in which one pattern passes it. Only differences matter. */
  readonly level: number;
}

/** For each input that an output depends on: the registers on the way. */
export type Cone = ReadonlyMap<number, number>;

/** Logic that is tested as a whole, with the registers inside it left as they are. */
export interface TestKernel {
  readonly name: string;
  readonly cells: readonly number[];
  readonly inputs: readonly KernelPort[];
  readonly outputs: readonly KernelPort[];
  readonly cones: readonly Cone[];
  /** False if no one level fits a port, so that a pattern is needed in every clock. */
  readonly levelled: boolean;
}

export function inputWidth({ inputs }: TestKernel): number {
  return sumOf(inputs, ({ nets }) => nets.length);
}

/** The cone of an output that depends on all these inputs. */
export function wholeCone(inputs: readonly KernelPort[]): Cone {
  const last = maximum(inputs.map(({ level }) => level));
  return new Map(inputs.map(({ level }, port) => [port, last - level]));
}

export interface Partition {
  readonly method: Method;
  readonly dataPath: DataPath;
  readonly kernels: readonly TestKernel[];
  /** Whether an I-path may run through a register, rather than end at the first. */
  readonly passesRegisters: boolean;
}

/** A route on which words pass unchanged between a kernel's port and a test register, its end. */
export interface IPath {
  readonly direction: "drive" | "receive";
  readonly kernel: number;
  readonly port: number;
  readonly end: number;
  /** The cells in between, from the port outwards; `input` is the select value of a switch. */
  readonly hops: readonly { readonly cell: number; readonly input?: Bit }[];
  /** The registers among `hops`. */
  readonly registers: readonly number[];
  /** For each net of a driven port: the bit of `end` that it gets, and whether inverted. */
  readonly bits: readonly { readonly bit: number; readonly inverted: boolean }[];
  /** It needs a new multiplexer, before the port or before the receiver. */
  readonly created?: boolean;
  /** The receiver may generate patterns at the same time, as a CBILBO. */
  readonly concurrent?: boolean;
  /** The receiver's signature may serve as patterns while it compresses, as in COMBILBO. */
  readonly feeds?: boolean;
  /** The driver is such a receiver, and so no generator in this test. */
  readonly fed?: boolean;
}

/** What a register must be able to do, as flags. */
export const GENERATE = 1;
export const COMPRESS = 2;
export const CONCURRENT = 4;
export const HOLD = 8;
/** An analyser on a loop that no generator breaks: it has to start from zeros. */
export const CLEAR = 16;

export type Strategy = "pseudo-random" | "exhaustive" | "pseudo-exhaustive";
export type GeneratorKind = "lfsr" | "plain" | "counter";

/** One way to test a kernel. */
export interface Embedding {
  readonly kernel: number;
  /** One for each input, and then one for each output. */
  readonly paths: readonly IPath[];
  /** By path: the clock, on the scale of the ports' levels, in which its end sends or takes the word. */
  readonly endClocks: readonly number[];
  /** Clocks from one pattern to the next. */
  readonly latency: number;
  /** By cell and clock modulo the latency: a switch's select, or 1 where a register holds. */
  readonly settings: ReadonlyMap<number, readonly (Bit | undefined)[]>;
  readonly functions: ReadonlyMap<number, number>;
  readonly strategy: Strategy;
  readonly generator: GeneratorKind;
  readonly patterns: number;
  /** Some fault needs the all-zero pattern, so the LFSR is longer than any cone, however wide. */
  readonly needsZero?: boolean;
}

export const isRandom = ({ strategy }: Pick<Embedding, "strategy">): boolean =>
  strategy === "pseudo-random";

export const lengthOf = ({ patterns, latency }: Embedding): number => patterns * latency;

/** The registers that drive, or receive from, these tests. */
export function endsOf(
  tests: readonly Pick<Embedding, "paths">[],
  wanted: IPath["direction"],
): Set<number> {
  const paths = tests.flatMap((test) => test.paths);
  return new Set(paths.filter(({ direction }) => direction === wanted).map(({ end }) => end));
}

/** The drivers of these tests that run as generators. */
export function generatorsOf(tests: readonly Pick<Embedding, "paths">[]): Set<number> {
  const unfed = tests.map(({ paths }) => ({ paths: paths.filter(({ fed }) => !fed) }));
  return endsOf(unfed, "drive");
}

/** Whether some of its patterns come from a signature: they are then random, and may repeat. */
export const isFed = ({ paths }: Pick<Embedding, "paths">): boolean => paths.some(({ fed }) => fed);

/** Lin's name for a test's strategy. */
export const strategyName = (test: Embedding): string => (isFed(test) ? "random" : test.strategy);

/** When a pseudo-random test ends: at this percentage of the testable faults, or this length. */
export interface CoverageGoal {
  readonly coverage: number;
  readonly maxPatterns: number;
  /** A length that the user gave instead. */
  readonly patterns?: number;
}

export interface EmbeddedPartition extends Partition {
  /** By kernel. */
  readonly embeddings: readonly (readonly Embedding[])[];
  readonly goal: CoverageGoal;
  /** `false` if a limit cut the search for embeddings short. */
  readonly isComplete?: boolean;
}

export const ATTRIBUTES = ["area", "time", "impact", "segments"] as const;
export type Attribute = (typeof ATTRIBUTES)[number];
export type Attributes = Readonly<Record<Attribute, number>>;

/** Area by the bit, in cells of a pattern generator. */
export type CostTable = Readonly<
  Record<"tpg" | "sa" | "bilbo" | "cbilbo" | "multiplexer" | "flipFlop", number>
>;

/** One embedding for each kernel, with its estimated costs. */
export interface SelfTestDesign {
  readonly partition: EmbeddedPartition;
  readonly embeddings: readonly Embedding[];
  readonly attributes: Attributes;
  readonly costs: CostTable;
}

export interface DesignChoice {
  readonly design: SelfTestDesign;
  /** By design of the front. */
  readonly scores: readonly { readonly score: number; readonly acceptable: boolean }[];
  readonly advice: readonly string[];
}

export interface RegisterBit {
  readonly cell: number;
  readonly bit: number;
}

/** A shift register whose first stage loads the XOR of the stages that the polynomial names. */
export interface Generator {
  /** Absent in a binary counter. Stages beyond its degree only shift. */
  readonly polynomial?: readonly number[];
  /** The bits that hold each stage; a stage without any is an added flip-flop. */
  readonly stages: readonly (readonly RegisterBit[])[];
  /** While it is seeded, the first stage loads the XOR of these bits of the controller's counter. */
  readonly seedTaps: readonly number[];
  /** A counter steps once in this many clocks. */
  readonly latency: number;
}

export interface Analyser {
  readonly polynomial: readonly number[];
  readonly stages: readonly RegisterBit[];
  /**
   * The first stage also takes the first bit of the controller's counter. A signature that feeds its
   * own kernel could otherwise stay at zero, or fall into a short cycle.
   */
  readonly stirred?: boolean;
}

export interface PlannedTest {
  readonly embedding: Embedding;
  readonly patterns: number;
  /** The kernel's testable faults, and in order the pattern that first exposes each, if one does. */
  readonly testable: number;
  readonly detections: Int32Array;
}

/** Tests that start and end together, and share one signature. The sweep is a group without tests. */
export interface TestGroup {
  readonly tests: readonly PlannedTest[];
  readonly generators: readonly Generator[];
  readonly analysers: readonly Analyser[];
  /**
   * Registers that lengthen the signature. They shift it along and take no data, which could depend
   * on the signature itself and so cancel an error in it.
   */
  readonly shifting: readonly number[];
  readonly firstSegment: number;
  readonly lastSegment: number;
}

/** Seed, flush, run, compare and, if asked for, unload. */
export interface Segment {
  readonly purpose: "initialise" | "test" | "sweep";
  /** Its first clock, counted from the start of the first segment; and its length. */
  readonly start: number;
  readonly clocks: number;
}

export interface SelfTestPlan {
  readonly design: SelfTestDesign;
  /** The design's, with the registers that lengthen signatures. */
  readonly dataPath: DataPath;
  readonly functions: ReadonlyMap<number, number>;
  readonly groups: readonly TestGroup[];
  readonly segments: readonly Segment[];
  readonly seedClocks: number;
  readonly flushClocks: number;
  /** 0 when the signatures stay on the chip. Unloading starts in the clock that compares. */
  readonly unloadClocks: number;
  /** The LFSR that times each segment, and its state in a segment's first clock. */
  readonly counter: { readonly polynomial: readonly number[]; readonly start: Uint8Array };
  /**
   * By switch: its select while the design is initialised, and the counter bits that sweep it. The
   * first two are ANDed: XORs alone would tie selects together and rule out whole routes.
   */
  readonly switches: ReadonlyMap<number, { readonly first: Bit; readonly taps: readonly number[] }>;
}

export interface SelfTest {
  readonly plan: SelfTestPlan;
  readonly ports: Readonly<Record<"testMode" | "start" | "done" | "pass", string>> & {
    readonly signatureOut?: string;
  };
  /** By group: the expected value of every stage of its analysers, first stage first. */
  readonly signatures: readonly Uint8Array[];
}

/**
 * The clock of a group's first segment from which a test's `endClocks` count for its first pattern.
 * Every response then comes after the flush.
 */
export function firstPatternClock(
  { seedClocks, flushClocks }: Pick<SelfTestPlan, "seedClocks" | "flushClocks">,
  { paths, endClocks, latency }: Embedding,
): number {
  const received = endClocks.filter((_, path) => paths[path].direction === "receive");
  return Math.ceil((seedClocks + flushClocks - minimum(received)) / latency) * latency;
}

/** The clocks from the start of its group until a test's response to so many patterns is taken. */
export function clocksForPatterns(
  plan: Pick<SelfTestPlan, "seedClocks" | "flushClocks">,
  embedding: Embedding,
  patterns: number,
): number {
  const last = maximum(embedding.endClocks);
  return firstPatternClock(plan, embedding) + (patterns - 1) * embedding.latency + last + 1;
}

/** The clock in which the signatures that end with a segment are compared. */
export function compareClockOf({ segments, unloadClocks }: SelfTestPlan, segment: number): number {
  return segments[segment].start + segments[segment].clocks - Math.max(1, unloadClocks);
}
