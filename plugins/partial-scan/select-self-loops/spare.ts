/** Gives back self-loop flip-flops of an acyclic choice for as long as no fault loses its test. */
import {
  classify,
  controlStatus,
  EFFORTS,
  firstDetections,
  JobPool,
  NO_TEST,
} from "scanloom/sdk/atpg";
import { allTargets, buildCycleModel, UNDECIDED } from "scanloom/sdk/circuit";
import { Random, shortestCycle } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import type { Candidates } from "scanloom/sdk/selection";
import { describeSite, siteOf } from "scanloom/sdk/test";
import { FrameMaker } from "../frames/frame-maker.js";
import { unrollFrames } from "../frames/time-frames.js";

/** Clocks beyond the depth in which a self-loop must be set and observed. */
const EXTRA_FRAMES = 4;
const SCREENING_PATTERNS = 512;
const EFFORT = { ...EFFORTS.low, conflicts: 300 };

interface Spared {
  readonly scanned: ReadonlySet<number>;
  /** The clocks within which every fault kept a test. */
  readonly frames: number;
  /** The candidates that the limit left untried. */
  readonly untried: number;
}

/** `gateLimit` counts unrolled gates. */
export async function spareSelfLoops(
  { graph, required }: Candidates,
  acyclic: ReadonlySet<number>,
  { gateLimit, maxDepth = Infinity }: { gateLimit: number; maxDepth?: number },
  { seed, progress }: Resources,
): Promise<Spared> {
  const { logic, protocol, instances } = graph;
  const model = buildCycleModel(logic.netlist, protocol);
  const random = new Random(seed);
  let unrolledGates = 0;

  /**
   * The faults for which no test of so many frames is found: with the fault present, from X. With
   * `proved`, only those that surely have none. Short tests come first, since most faults have one.
   */
  async function missed(
    scanned: ReadonlySet<number>,
    frames: number,
    faults: readonly number[],
    proved = false,
  ): Promise<readonly number[]> {
    const chosen = [...scanned].map((vertex) => instances[vertex]);
    const kept = instances.filter((_, vertex) => !scanned.has(vertex));
    const maker = new FrameMaker(model, chosen, kept);
    let left = faults;
    for (let length = 1; left.length > 0 && length < 2 * frames; length *= 2) {
      const shape = maker.shape(maker.freeFrames(Math.min(length, frames), true));
      const { problem, targetClass } = unrollFrames(model, shape, left);
      unrolledGates += problem.circuit.size;
      const verdicts = new Uint8Array(targetClass.length);
      await JobPool.use(problem, 1, async (pool) => {
        const patterns = random.patterns(SCREENING_PATTERNS, problem.inputs.length);
        const first = await firstDetections(pool, patterns, allTargets(problem), progress);
        const hard = allTargets(problem).filter((target) => first[target] < 0);
        await classify({ pool, effort: EFFORT, random, progress }, hard, verdicts);
      });
      const stays = (verdict: number): boolean =>
        proved && length >= frames ? verdict === NO_TEST : verdict >= NO_TEST;
      const dropped = new Set(targetClass.filter((_, target) => !stays(verdicts[target])));
      left = left.filter((fault) => !dropped.has(fault));
    }
    return left;
  }

  const status = controlStatus(model, { protocol, cells: [], outputs: [] });
  const all = [...status.keys()].filter((fault) => status[fault] === UNDECIDED);
  let frames = graph.depth(acyclic) + 1;
  const hopeless = new Set(await missed(acyclic, frames, all, true));
  const wanted = all.filter((fault) => !hopeless.has(fault));
  const ownFaults = instances.map((): number[] => []);
  const vertexOf = new Map(instances.map((instance, vertex) => [instance, vertex]));
  model.faults.faultClass.forEach((fault, index) => {
    const { instance, direction } = describeSite(logic.netlist, siteOf(model.faults, index));
    // The chain test finds a stuck output of a scan flip-flop even where no pattern would.
    if (status[fault] === UNDECIDED && (direction === "output" || !hopeless.has(fault)))
      ownFaults[vertexOf.get(instance) ?? -1]?.push(fault);
  });

  const edges = graph.among(new Set(), false);
  const candidates = [...acyclic]
    .filter((vertex) => graph.hasSelfLoop(vertex) && !required.has(vertex))
    .sort((a, b) => edges[a].length - edges[b].length);
  let scanned = acyclic;
  // A fault that ruled out one candidate often rules out the next, so those are tried first.
  const suspects = new Set<number>();
  for (const [tried, vertex] of candidates.entries()) {
    if (unrolledGates > gateLimit) return { scanned, frames, untried: candidates.length - tried };
    await progress(tried, candidates.length, "self-loops tried");
    const trial = new Set(scanned);
    trial.delete(vertex);
    if (shortestCycle(edges, vertex, trial) || graph.depth(trial) > maxDepth) continue;
    const length = graph.depth(trial) + 1 + EXTRA_FRAMES;
    const near = [...new Set([...ownFaults[vertex], ...suspects])];
    let lost = await missed(trial, length, near);
    if (lost.length === 0) lost = await missed(trial, length, wanted);
    if (lost.length > 0 && !hopeless.has(lost[0])) suspects.add(lost[0]);
    if (lost.length > 0) continue;
    [scanned, frames] = [trial, Math.max(frames, length)];
    wanted.push(...ownFaults[vertex].filter((fault) => hopeless.delete(fault)));
  }
  return { scanned, frames, untried: 0 };
}
