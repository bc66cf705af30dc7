/**
 * Test generation part by part. The hardest part sets the number of patterns, and leaves open the inputs that its
 * faults do not need. The others fit their tests into what is open, and need no compaction if that is enough.
 */
import { problemOfPart, type Part } from "../../circuit/faults/parts.js";
import { targetCount, type TestProblem } from "../../circuit/faults/problem.js";
import type { Generation } from "../generation.js";
import { NO_TEST } from "../jobs.js";
import { CubeSet } from "./cube-set.js";
import { testPart, type PartJob, type PartTests } from "./part-job.js";
import { testOnWorkers } from "./part-workers.js";
import { wavesOf } from "./waves.js";

/** With fewer parts than this, each waits for the one before, and the threads share its patterns. */
const PARTS_FOR_WAVES = 12;

/** Random patterns miss most of a hard part. */
function hardestFirst(parts: readonly Part[], rates: Float32Array): Part[] {
  const missed = parts.map(({ targets }) => targets.filter((target) => rates[target] === 0).length);
  return [...parts.keys()].sort((a, b) => missed[b] - missed[a]).map((index) => parts[index]);
}

/** A target in several parts may have been seen through any of them, so it counts as unseen in each. */
function ratesWithin(parts: readonly Part[], rates: Float32Array): Float32Array {
  const holders = new Uint8Array(rates.length);
  for (const { targets } of parts)
    for (let at = 0; at < targets.length; at++) holders[targets[at]] = holders[targets[at]] ? 2 : 1;
  return rates.map((rate, target) => (holders[target] > 1 ? 0 : rate));
}

/** Cubes that detect every target that has a test, however they are filled. `rates` are those of random patterns. */
export async function generateInParts(
  { pool, effort, random, progress }: Generation,
  parts: readonly Part[],
  rates: Float32Array,
): Promise<{ cubes: Uint8Array[]; verdicts: Uint8Array }> {
  const whole: TestProblem = pool.problem;
  const set = new CubeSet(whole.inputs.length);
  const verdicts = new Uint8Array(targetCount(whole)).fill(NO_TEST);
  const [ordered, ownRates] = [hardestFirst(parts, rates), ratesWithin(parts, rates)];
  const jobOf = (part: Part): PartJob => ({
    problem: problemOfPart(whole, part),
    wholeGates: whole.circuit.size,
    effort,
    seed: random.word(),
    rates: new Float32Array(part.targets.length).map((_, at) => ownRates[part.targets[at]]),
    slots: set.at(part.columns),
  });
  const waves =
    parts.length < PARTS_FOR_WAVES
      ? ordered.map((part) => [part])
      : wavesOf(ordered, whole.inputs.length);
  let done = 0;
  const report = (finished = 0): Promise<void> =>
    progress(done + finished, parts.length, "parts of the design tested");
  for (const wave of waves) {
    const open = wave.map((part) => ({
      ...part,
      targets: part.targets.filter((target) => verdicts[target] >= NO_TEST),
    }));
    const jobs = open.map((part) => () => jobOf(part));
    const results: PartTests[] =
      wave.length === 1
        ? [await testPart(pool, jobs[0](), () => report())]
        : await testOnWorkers(jobs, pool.threads, report);
    done += wave.length;
    results.forEach((result, index) => {
      set.add(open[index].columns, result.cubes);
      open[index].targets.forEach((target, at) => {
        if (result.verdicts[at] !== NO_TEST && verdicts[target] >= NO_TEST)
          verdicts[target] = result.verdicts[at];
      });
    });
  }
  pool.turnTo(whole);
  return { cubes: set.cubes, verdicts };
}
