import { rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { FILE_TYPES, JobProcesses, type JobError } from "scanloom/sdk/flows";
import { sumOf } from "scanloom/sdk/math";
import type { RunResult, StepContext } from "scanloom/sdk/plugin";
import { FIGURE_NAMES, FIGURES, type Figures } from "../comparison.js";
import type { Method } from "./methods.js";
import { measuredRecipe, recipeOf } from "./recipe-text.js";

export interface Trial {
  readonly recipeText: string;
  readonly result: RunResult;
  readonly figures: Figures;
  readonly seconds: number;
}

/** What the trials of one comparison share. Through the cache, the design is placed only once. */
interface Bench {
  readonly context: StepContext<never>;
  readonly processes: JobProcesses;
  readonly cache: string;
}

export async function withBench<Result>(
  context: StepContext<never>,
  work: (bench: Bench) => Promise<Result>,
): Promise<Result> {
  const processes = new JobProcesses();
  try {
    return await work({ context, processes, cache: await context.scratchFolder() });
  } finally {
    await processes.close();
  }
}

/** Runs a method on the run's own files, in another process. */
export async function tryMethod(
  { context, processes, cache }: Bench,
  method: Method,
  params: Readonly<Record<string, unknown>>,
  threads: number,
): Promise<Trial | JobError> {
  const inherited = recipeOf(method);
  const recipeText = measuredRecipe(inherited, { ...params, ...method.params });
  const scratch = await context.scratchFolder();
  const [recipe, out] = [join(scratch, "method.yaml"), join(scratch, "out")];
  await writeFile(recipe, recipeText);
  const files = FILE_TYPES.flatMap((type) => context.inputs(type).map(({ path }) => path));
  const lean = inherited.recipe.params.has("vectors") ? { vectors: false } : {};
  const job = { folder: resolve(), recipe, files, params: lean, seed: context.seed, out, threads };
  const { result, error } = await processes.run({ ...job, cache }, context.signal);
  await rm(out, { recursive: true, force: true });
  if (error) return { ...error, message: error.message.replace(/^.*method\.yaml:\d+: /, "") };
  // A flow that adds nothing has no such metrics.
  const metrics: Record<string, number> = { addedArea: 0, addedPins: 0, ...result.metrics };
  const lacking = FIGURE_NAMES.find((name) => metrics[FIGURES[name].metric] === undefined);
  if (lacking)
    return { code: "no-figure", message: `it reports no ${FIGURES[lacking].metric}.`, status: 2 };
  const figures = Object.fromEntries(
    FIGURE_NAMES.map((name) => [name, metrics[FIGURES[name].metric]]),
  );
  const seconds = Math.ceil(sumOf(result.steps, (step) => step.seconds));
  return { recipeText, result, seconds, figures: figures as Figures };
}
