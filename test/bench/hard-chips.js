/** Every hardware recipe on the same designs, with pads and fixed pins around them. */
import { CHIP_RECIPES, chipOutcomeOf, writeChip } from "../support/every-chip.js";
import { tabulateSeeds } from "./support/seeds.js";

export default function hardChips() {
  return tabulateSeeds(CHIP_RECIPES, 120, writeChip, chipOutcomeOf);
}
