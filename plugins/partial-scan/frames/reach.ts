/** Which faults have a sequential test, for a choice of scan flip-flops that is not built yet. */
import { classify, EFFORTS, firstDetections, JobPool, NO_TEST } from "scanloom/sdk/atpg";
import { allTargets, buildCycleModel, type CycleModel } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import type { FlipFlopGraph } from "scanloom/sdk/selection";
import { FrameMaker } from "./frame-maker.js";
import { unrollFrames, type FrameProblem } from "./time-frames.js";

const SCREENING_PATTERNS = 512;

/** Scanned flip-flops are vertices of the graph, and faults are classes of `model`. */
export class Reach {
  readonly model: CycleModel;
  readonly random: Random;
  /** A measure of the work done so far. */
  unrolledGates = 0;

  /** The search for one fault's test is given up after so many `conflicts`. */
  constructor(
    readonly graph: FlipFlopGraph,
    private readonly conflicts: number,
    private readonly resources: Resources,
  ) {
    this.model = buildCycleModel(graph.logic.netlist, graph.protocol);
    this.random = new Random(resources.seed);
  }

  /** So many clocks from an unknown state, with a load before each. */
  unroll(scanned: ReadonlySet<number>, frames: number, faults: readonly number[]): FrameProblem {
    const { instances } = this.graph;
    const chosen = [...scanned].map((vertex) => instances[vertex]);
    const kept = instances.filter((_, vertex) => !scanned.has(vertex));
    const maker = new FrameMaker(this.model, chosen, kept);
    const unrolled = unrollFrames(this.model, maker.shape(maker.freeFrames(frames, true)), faults);
    this.unrolledGates += unrolled.problem.circuit.size;
    return unrolled;
  }

  /**
   * The faults for which no test of so many frames is found: with the fault present, from X. With
   * `proved`, only those that surely have none. Short tests come first, since most faults have one.
   */
  async missed(
    scanned: ReadonlySet<number>,
    frames: number,
    faults: readonly number[],
    proved = false,
  ): Promise<readonly number[]> {
    const { random, conflicts } = this;
    const { progress } = this.resources;
    const effort = { ...EFFORTS.low, conflicts };
    let left = faults;
    for (let length = 1; left.length > 0 && length < 2 * frames; length *= 2) {
      const { problem, targetClass } = this.unroll(scanned, Math.min(length, frames), left);
      const verdicts = new Uint8Array(targetClass.length);
      await JobPool.use(problem, 1, async (pool) => {
        const patterns = random.patterns(SCREENING_PATTERNS, problem.inputs.length);
        const first = await firstDetections(pool, patterns, allTargets(problem), progress);
        const hard = allTargets(problem).filter((target) => first[target] < 0);
        await classify({ pool, effort, random, progress }, hard, verdicts);
      });
      const stays = (verdict: number): boolean =>
        proved && length >= frames ? verdict === NO_TEST : verdict >= NO_TEST;
      const dropped = new Set(targetClass.filter((_, target) => !stays(verdicts[target])));
      left = left.filter((fault) => !dropped.has(fault));
    }
    return left;
  }
}
