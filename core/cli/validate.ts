import { makePlan } from "../engine/plan.js";
import { host } from "../scanloom.js";

/** Without files, the recipe is planned for a placed Verilog design with all its side files. */
export const ASSUMED_TYPES = ["verilog", "liberty", "lef", "def", "sdc"];

export async function validate(
  recipe: string,
  files: string[],
  params: Record<string, string> | undefined,
): Promise<void> {
  const assumedTypes = files.length === 0 ? ASSUMED_TYPES : [];
  const plan = await makePlan({ recipe, files, params, assumedTypes }, host);
  const ids = plan.steps.map((step) => step.id);
  console.log(`${plan.recipe.name} is valid. It would run: ${ids.join(", ")}.`);
}
