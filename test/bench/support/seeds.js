import { rmSync } from "node:fs";
import { join } from "node:path";
import { runRecipe } from "../../../dist/core/index.js";
import { printHeader, printRow, scratch } from "./measure.js";

/** Prints how each recipe fares on the seeds of SCANLOOM_SEEDS, which is a count, or FIRST-LAST. */
export async function tabulateSeeds(recipes, usualCount, writeDesign, outcomeOf) {
  const [last, first = 1] = (process.env.SCANLOOM_SEEDS ?? `${usualCount}`)
    .split("-")
    .map(Number)
    .reverse();
  const outcomes = new Map(recipes.map((recipe) => [recipe, []]));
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
