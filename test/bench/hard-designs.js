/** Every hardware recipe on seeded hard designs. */
import { HARDWARE_RECIPES, outcomeOf, writeDesign } from "../support/every-recipe.js";
import { tabulateSeeds } from "./support/seeds.js";

export default function hardDesigns() {
  return tabulateSeeds(Object.keys(HARDWARE_RECIPES), 500, writeDesign, outcomeOf);
}
