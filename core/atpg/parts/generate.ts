/**
 * Test generation for a large problem, part by part. Each part leaves open the inputs that its faults do not
 * need, and the parts of later waves fit their tests into what is open.
 */
import { problemOfPart, type Part } from "../../circuit/faults/parts.js";
import { targetCount, type TestProblem } from "../../circuit/faults/problem.js";
import { Random } from "../../math/random.js";
import { X } from "../../model/logic.js";
import type { Resources } from "../../resources.js";
import type { Effort } from "../effort.js";
import type { GeneratedTests } from "../generate.js";
import { NO_TEST } from "../jobs.js";
import { withBitsOf, type Filler } from "../relax.js";
import { CubeSet } from "./cube-set.js";
import { testParts } from "./part-pool.js";
import { wavesOf } from "./waves.js";

export async function generateInParts(
  problem: TestProblem,
  parts: readonly Part[],
  effort: Effort,
  { seed, threads, progress }: Resources,
  fill?: Filler,
): Promise<GeneratedTests> {
  const random = new Random(seed);
  const width = problem.inputs.length;
  const set = new CubeSet(width);
  const verdicts = new Uint8Array(targetCount(problem)).fill(NO_TEST);
  let done = 0;
  for (const wave of wavesOf(parts, width)) {
    const open = wave.map((part) => ({
      ...part,
      targets: part.targets.filter((target) => verdicts[target] >= NO_TEST),
    }));
    const jobs = open.map((part) => () => ({
      problem: problemOfPart(problem, part),
      effort,
      seed: random.word(),
      slots: set.at(part.columns),
    }));
    const results = await testParts(jobs, threads, (finished) =>
      progress(done + finished, parts.length, "parts of the design tested"),
    );
    done += wave.length;
    results.forEach((result, index) => {
      set.add(open[index].columns, result.cubes);
      open[index].targets.forEach((target, at) => {
        if (result.verdicts[at] !== NO_TEST && verdicts[target] >= NO_TEST)
          verdicts[target] = result.verdicts[at];
      });
    });
  }
  const { cubes } = set;
  const cares = fill && cubes.map((cube) => cube.map((value) => Number(value !== X)));
  for (const cube of cubes) {
    const pattern = withBitsOf(cube, random.bits(width));
    cube.set(fill?.(cube, pattern) ?? pattern);
  }
  return { patterns: cubes, verdicts, cares };
}
