/** What the design's tests are like under plain scan, from a sample. */
import { JobRunner } from "scanloom/sdk/atpg";
import {
  allTargets,
  doubtfulOutputs,
  type TestModel,
  type TestProblem,
} from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";

const RANDOM_PATTERNS = 256;
const SAMPLED_TARGETS = 20_000;
const SAMPLED_TESTS = 400;
const CONFLICTS = 100;

/** The scan cells that a test needs, for each of some faults that random patterns miss. The fewest come first. */
export function careBitsOf({ problem, inputs }: TestModel, random: Random): number[] {
  const runner = new JobRunner(problem);
  const width = problem.inputs.length;
  const sample = random.shuffled([...allTargets(problem)]).slice(0, SAMPLED_TARGETS);
  const rates = runner.detectionRates({
    patterns: random.patterns(RANDOM_PATTERNS, width),
    targets: Int32Array.from(sample).sort(),
  });
  const hardest = sample.sort((a, b) => rates[a] - rates[b]).slice(0, SAMPLED_TESTS);
  // No proposal is accepted, so each stands alone.
  if (!runner.builder.startCube(random.bits(width))) return [];
  return hardest
    .flatMap((target) => {
      const cares = runner.builder.propose(target, CONFLICTS);
      return cares ? cares.filter((care) => inputs[care >> 1].kind === "state").length : [];
    })
    .sort((a, b) => a - b);
}

/** By response column: the share of random patterns in which it is unknown. It is above 0 wherever one can be. */
export function unknownShares(problem: TestProblem, random: Random): Float32Array {
  const doubtful = doubtfulOutputs(problem);
  const shares = Float32Array.from(doubtful, (isDoubtful) => isDoubtful / RANDOM_PATTERNS);
  if (!doubtful.includes(1)) return shares;
  const { simulator } = new JobRunner(problem);
  simulator.load(random.patterns(RANDOM_PATTERNS, problem.inputs.length));
  for (const response of simulator.responses())
    response.forEach((value, column) => value === X && (shares[column] += 1 / RANDOM_PATTERNS));
  return shares;
}
