/** How many patterns each test takes. */
import { Random } from "scanloom/sdk/math";
import { DftError, type ProgressReporter } from "scanloom/sdk/plugin";
import { periodOf, wireTests } from "../design/generators.js";
import { kernelFaultsOf, measurePatterns } from "../design/kernel-faults.js";
import { widestCone } from "../design/labels.js";
import { registerAt } from "../model/data-path.js";
import { inputWidth } from "../model/self-test.js";
import type {
  CoverageGoal,
  Embedding,
  GeneratorKind,
  IPath,
  Partition,
  Strategy,
  TestKernel,
} from "../model/self-test.js";
import type { Routing } from "./embeddings.js";

interface StrategyOptions {
  readonly maxPatterns: number;
  readonly strategy: Strategy | "auto";
  readonly generator: GeneratorKind;
}

/** The length that random patterns need for the goal. The plan measures its own generators again. */
export async function estimateLength(
  { dataPath }: Partition,
  kernel: TestKernel,
  goal: CoverageGoal,
  { seed, progress }: { seed: number; progress: ProgressReporter },
): Promise<number> {
  if (goal.patterns) return goal.patterns;
  const faults = await kernelFaultsOf(dataPath, kernel, progress);
  const random = new Random(seed);
  return (await measurePatterns(faults, () => random.bits(inputWidth(kernel)), goal, progress))
    .patterns;
}

/** The patterns of a signature are not known before the hardware is, so their length has this margin. */
const FED_MARGIN = 2;

/** Whether COMBILBO may take a signature for one of its generators. */
export function mayBeFed({ method, dataPath }: Partition, { paths }: Routing): boolean {
  const isInner = ({ direction, end, created }: IPath): boolean =>
    direction === "drive" && !created && registerAt(dataPath, end).duty !== "generate";
  return method === "combilbo" && paths.some(isInner);
}

/** A routing that a signature may feed is random, whatever the strategy of the others. */
export function asRandom(
  routing: Routing,
  { generator, maxPatterns }: StrategyOptions,
  { patterns: given }: CoverageGoal,
  estimate: number,
): Embedding {
  const patterns = given ?? Math.min(maxPatterns, FED_MARGIN * estimate);
  return { ...routing, generator, strategy: "pseudo-random", patterns };
}

/** Gives each routing of one kernel its strategy. `randomLength` is absent if that is not allowed. */
export function withStrategy(
  partition: Partition,
  routings: readonly Routing[],
  { strategy, generator, maxPatterns }: StrategyOptions,
  randomLength?: number,
): Embedding[] {
  if (routings.length === 0) return [];
  const kernel = partition.kernels[routings[0].kernel];
  const widths = kernel.inputs.map(({ nets }) => nets.length);
  const widest = widestCone(widths, kernel.cones);
  const completeStrategy = strategy === "auto" ? "pseudo-exhaustive" : strategy;
  const complete = (routing: Routing): Embedding => {
    const test = { ...routing, generator, strategy: completeStrategy };
    return { ...test, patterns: periodOf(wireTests(partition, [test])) };
  };
  if (randomLength !== undefined) {
    const mayBeShorter = strategy === "auto" && 2 ** widest - 1 <= randomLength;
    return routings.map((routing) => {
      const full = mayBeShorter ? complete(routing) : undefined;
      if (full && full.patterns <= randomLength) return full;
      return { ...routing, generator, strategy: "pseudo-random", patterns: randomLength };
    });
  }
  const embeddings = routings.map(complete).filter(({ patterns }) => patterns <= maxPatterns);
  if (embeddings.length > 0) return embeddings;
  throw new DftError("kernel-too-wide", {
    message: `the kernel \`${kernel.name}\` has ${inputWidth(kernel)} inputs and a cone of ${widest}, so a complete test takes more than ${maxPatterns} patterns.`,
    hint: "Set `strategy` to `pseudo-random` with an LFSR, lower `maxWidth`, or raise `maxPatterns`.",
  });
}
