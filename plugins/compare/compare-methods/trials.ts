import { rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { FILE_TYPES, runJob, type JobError } from "scanloom/sdk/flows";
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

/** Runs a method on the run's own files, in another process. */
export async function tryMethod(
  context: StepContext<never>,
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
  const { result, error } = await runJob(job, context.signal);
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
