/** From the driving paths of some tests to the wiring of their pattern generators. */
import { MAXIMUM_DEGREE, primitivePolynomial } from "scanloom/sdk/math";
import { registerAt, type DataPath } from "../model/data-path.js";
import { generatorsOf, isRandom, wholeCone } from "../model/self-test.js";
import type {
  Cone,
  Embedding,
  Generator,
  GeneratorKind,
  Partition,
  RegisterBit,
  SelfTestPlan,
} from "../model/self-test.js";
import { maximum, minimum } from "../numbers.js";
import { labelInBestOrder, labelPlainly, searchPolynomial, widestCone } from "./labels.js";
import type { Labelling } from "./labels.js";

/** A generator whose seed is not chosen yet. */
export type Wiring = Omit<Generator, "seedTaps">;

/**
 * An LFSR gives a cone all zeros only if it has a stage more than the cone has inputs. That doubles
 * its period, so beyond these widths it gets the stage only when a fault is known to need it.
 */
const WIDEST_WITH_ZERO = { exhaustive: 8, random: 15 };
/** The pieces of a wide generator take this many different degrees in turn. */
const PIECE_DEGREES = 16;

/** Beyond the highest degree there are several LFSRs; a short rest only shifts behind the last. */
function inPieces(stages: readonly RegisterBit[][], degree: number): Wiring[] {
  if (degree <= MAXIMUM_DEGREE)
    return [{ polynomial: primitivePolynomial(degree), stages, latency: 1 }];
  const pieces: Wiring[] = [];
  for (let first = 0; first < stages.length;) {
    const left = stages.length - first;
    const own = Math.min(left, MAXIMUM_DEGREE - (pieces.length % PIECE_DEGREES));
    const length = left - own < PIECE_DEGREES ? left : own;
    const polynomial = primitivePolynomial(own);
    pieces.push({ polynomial, stages: stages.slice(first, first + length), latency: 1 });
    first += length;
  }
  return pieces;
}

function shareFactor(left: number, right: number): boolean {
  return right === 0 ? left > 1 : shareFactor(right, left % right);
}

interface GeneratorNeeds {
  readonly kind: GeneratorKind;
  readonly random: boolean;
  readonly latencies: readonly number[];
  readonly needsZero?: boolean;
}

/** `cones` are over positions in `registers`. A plain LFSR that cannot serve gives way to labels. */
export function wireRegisters(
  path: Pick<DataPath, "cells">,
  registers: readonly number[],
  cones: readonly Cone[],
  { kind, random, latencies, needsZero }: GeneratorNeeds,
): Wiring[] {
  const widths = registers.map((cell) => registerAt(path, cell).width);
  function stagesOf({ labels, degree }: Labelling): RegisterBit[][] {
    const lowest = minimum(labels);
    const length = maximum([degree, ...labels.map((label, at) => label - lowest + widths[at])]);
    const stages = Array.from({ length }, (): RegisterBit[] => []);
    registers.forEach((cell, at) => {
      for (let bit = 0; bit < widths[at]; bit++)
        stages[labels[at] - lowest + bit].push({ cell, bit });
    });
    return stages;
  }
  const plain = labelPlainly(widths);
  if (kind === "counter") return [{ stages: stagesOf(plain), latency: latencies[0] }];
  const widest = widestCone(widths, cones);
  const withDegree = ({ labels, degree: least }: Labelling): Labelling => {
    const givesZero = needsZero || widest <= WIDEST_WITH_ZERO[random ? "random" : "exhaustive"];
    let degree = Math.max(least, givesZero ? widest + 1 : 2);
    // Taking every nth state visits them all only if n and the period have no common factor.
    while (degree <= 32 && latencies.some((latency) => shareFactor(latency, 2 ** degree - 1)))
      degree++;
    return { labels, degree };
  };
  if (kind === "plain") {
    const labelling = withDegree(plain);
    const stages = stagesOf(labelling);
    if (random || labelling.degree > MAXIMUM_DEGREE) return inPieces(stages, labelling.degree);
    const polynomial = searchPolynomial(widths, cones, labelling.degree);
    if (polynomial) return [{ polynomial, stages, latency: 1 }];
  }
  const labelling = withDegree(labelInBestOrder(widths, cones));
  return inPieces(stagesOf(labelling), labelling.degree);
}

/** One wiring for all the drivers of these tests. */
export function wireTests(
  { dataPath, kernels }: Partition,
  tests: readonly Omit<Embedding, "patterns">[],
): Wiring[] {
  const drivers = [...generatorsOf(tests)];
  if (drivers.length === 0) return [];
  const positions = new Map(drivers.map((cell, position) => [cell, position]));
  const cones = tests.flatMap(({ kernel, paths, endClocks, strategy }) => {
    const { inputs, cones: own } = kernels[kernel];
    const atDriver = ([port, depth]: [number, number]): [number, number] => [
      positions.get(paths[port].end)!,
      depth + inputs[port].level - endClocks[port],
    ];
    const needed = strategy === "exhaustive" ? [wholeCone(inputs), ...own] : own;
    return needed
      .map((cone) => new Map([...cone].filter(([port]) => !paths[port].fed).map(atDriver)))
      .filter(({ size }) => size > 0);
  });
  return wireRegisters(dataPath, drivers, cones, {
    kind: tests[0].generator,
    random: isRandom(tests[0]),
    latencies: tests.map(({ latency }) => latency),
    needsZero: tests.some(({ needsZero }) => needsZero),
  });
}

/** The patterns after which these generators repeat; `Infinity` for several, or none. */
export function periodOf(wirings: readonly Wiring[]): number {
  if (wirings.length !== 1) return Infinity;
  const [{ polynomial, stages }] = wirings;
  return polynomial ? 2 ** polynomial[0] - 1 : 2 ** stages.length;
}

/**
 * Extends what the first stage of an LFSR loaded, oldest first, to `length` values. With
 * x^n + x^k + 1, each is the XOR of those `n` and `k` clocks before it.
 */
export function extendSequence(
  polynomial: readonly number[],
  start: Uint8Array,
  length: number,
): Uint8Array {
  const sequence = new Uint8Array(Math.max(length, start.length));
  sequence.set(start);
  const taps = polynomial.slice(0, -1);
  for (let clock = start.length; clock < length; clock++)
    for (const tap of taps) sequence[clock] ^= sequence[clock - tap];
  return sequence;
}

/** The value of each stage of the controller's counter, in each of a segment's first clocks. */
export function counterValues(
  { polynomial, start }: SelfTestPlan["counter"],
  clocks: number,
): (clock: number, stage: number) => number {
  const sequence = extendSequence(polynomial, start.toReversed(), start.length + clocks);
  return (clock, stage) => sequence[start.length - 1 + clock - stage];
}
