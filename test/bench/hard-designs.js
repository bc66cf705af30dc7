/** Every hardware recipe on seeded hard designs. SCANLOOM_SEEDS is a count, or FIRST-LAST. */
import { rmSync } from "node:fs";
import { join } from "node:path";
import { runRecipe } from "../../dist/core/index.js";
import { HARDWARE_RECIPES, outcomeOf, writeDesign } from "../support/every-recipe.js";
import { printHeader, printRow, scratch } from "./support/measure.js";

export default async function hardDesigns() {
  const [last, first = 1] = (process.env.SCANLOOM_SEEDS ?? "500").split("-").map(Number).reverse();
  const outcomes = new Map(Object.keys(HARDWARE_RECIPES).map((recipe) => [recipe, []]));
  for (let seed = first; seed <= last; seed++) {
    const design = writeDesign(seed, join(scratch, `seed${seed}`));
    for (const [recipe, ofRecipe] of outcomes) {
      const outcome = await outcomeOf(runRecipe, recipe, design).catch((error) => {
        console.error(`seed ${seed}, ${recipe}: ${error.message}`);
        process.exitCode = 1;
        return "failed";
      });
      ofRecipe.push(outcome);
    }
    rmSync(design.folder, { recursive: true });
  }
  printHeader("Recipe", "Passed", "Failed", "Refused");
  for (const [recipe, all] of outcomes) {
    const count = (wanted) => all.filter((outcome) => outcome === wanted).length;
    const refusals = [...new Set(all)].filter((code) => code !== "passed" && code !== "failed");
    const refused = refusals.map((code) => `${count(code)} \`${code}\``).join(", ");
    printRow(`\`${recipe}\``, count("passed"), count("failed"), refused || 0);
  }
}
