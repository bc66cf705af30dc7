/** What the points are for: which faults count, and what it costs that one is hard to detect. */
import { EFFORTS, findUntestable, GATES_FOR_THREADS, generateTests } from "scanloom/sdk/atpg";
import { JobPool } from "scanloom/sdk/atpg";
import { allTargets } from "scanloom/sdk/circuit";
import { lowestBit, Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { BlockSimulator } from "scanloom/sdk/simulation";
import { detectionRates, problemOf } from "./simulation.js";
import type { Point, View } from "./view.js";

export interface Aim {
  /** The random patterns in which a fault's detections are counted, and the more that are simulated to estimate those. */
  readonly patterns: number;
  readonly simulated: number;
  /** How many times in a search the weights are found anew. */
  readonly weighings: number;
  /** By fault: how much it counts while these points are in place. */
  weigh(points: readonly Point[]): Promise<Float64Array>;
  /** For an aim that leaves out redundant faults: those of them that have a test with these points. */
  revived?(points: readonly Point[], faults: Int32Array): Promise<Int32Array>;
  /** The cost of a fault that the random patterns are expected to detect so many times. */
  costOf(detections: number): number;
}

/** A search that gives up early only leaves a fault with the wrong weight. */
const QUICK = { ...EFFORTS.low, conflicts: 1000 };
/** Random patterns that spare most faults a search. */
const SIFTING_PATTERNS = 4096;
const P = (name: string, usual: number): number => Number(process.env[name] ?? usual);

const [P0,P1]=[P("P0",0.8),P("P1",0.02)];
const allFaults = ({ faults }: View): Int32Array => faults.gate.map((_, fault) => fault);

/** The fewest faults missed by so many random patterns. A control point can give a redundant fault a test, and it then counts. */
export function randomAim(view: View, patterns: number, { seed, progress }: Resources): Aim {
  const random = new Random(seed, 1);
  async function redundant(points: readonly Point[], faults: Int32Array): Promise<Set<number>> {
    const found = detectionRates(view, points, faults, SIFTING_PATTERNS, random);
    const missed = faults.filter((_, at) => found[at] === 0);
    if (missed.length === 0) return new Set();
    const ideal = problemOf(view, points, missed, true);
    const isProved = await findUntestable(ideal, 0, { effort: QUICK, random, progress });
    return new Set(missed.filter((_, at) => isProved[at]));
  }
  return {
    patterns,
    // Hard faults come in groups that one lucky pattern detects, so a sample of the test's own length would mislead.
    simulated: P("O", 6) * patterns,
    weighings: 4,
    async weigh(points) {
      const left = await redundant(points, allFaults(view));
      return view.faults.pins.map((pins, fault) => (left.has(fault) ? 0 : pins));
    },
    async revived(points, faults) {
      const left = await redundant(points, faults);
      return faults.filter((fault) => !left.has(fault));
    },
    // The first term is the chance of a miss in a somewhat shorter test. The second rewards a step towards a fault that needs two points.
    costOf: (detections) => Math.exp(-P0 * detections) + P1 * Math.log1p(1 / detections),
  };
}

/**
 * The fewest patterns from a generator. Each pattern of a trial set has one unit of weight, which goes to the faults that
 * only it detects. So those count most that have a pattern almost to themselves.
 */
export function patternsAim(view: View, { seed, threads, progress }: Resources): Aim {
  const random = new Random(seed, 1);
  const [A, B, C] = [P("A", 0), P("B", 1), P("C", 0)];
  return {
    patterns: 2048,
 simulated: 2048,
    weighings: P("W", 4),
    async weigh(points) {
      const problem = problemOf(view, points, allFaults(view));
      const { patterns } = await JobPool.use(
        problem,
        problem.circuit.size >= GATES_FOR_THREADS ? threads : 1,
        (pool) => generateTests({ pool, effort: QUICK, random, progress }),
      );
      if (P("V", 0)) console.error("trial", points.length, patterns.length);
      const simulator = new BlockSimulator(problem);
      let live = allTargets(problem);
      const [NONE, SEVERAL] = [-1, -2];
      const only = live.map(() => NONE);
      for (let first = 0; first < patterns.length; first += simulator.width) {
        simulator.load(patterns.slice(first, first + simulator.width));
        simulator.detect(live, (target, masks, offset) => {
          for (let word = 0; word < simulator.width / 32; word++) {
            const mask = masks[offset + word];
            if (mask === 0) continue;
            const isAlone = only[target] === NONE && (mask & (mask - 1)) === 0;
            only[target] = isAlone ? first + 32 * word + lowestBit(mask) : SEVERAL;
          }
        });
        live = live.filter((target) => only[target] !== SEVERAL);
      }
      const sharers = new Int32Array(patterns.length);
      for (const pattern of only) if (pattern >= 0) sharers[pattern]++;
      return Float64Array.from(only, (pattern) => (pattern >= 0 ? 1 / sharers[pattern] ** B : 0));
    },
    // The logarithm is about the number of bits that a test of the fault needs.
    costOf: (detections) =>
      C
        ? Math.log1p(C / detections)
        : A
          ? Math.max(detections, 1e-3) ** -A
          : Math.log2(2048 / Math.min(2048, detections)),
  };
}
