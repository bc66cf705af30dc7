import { chainsOf } from "../../model/architecture.js";
import type { Architecture } from "../../model/architecture.js";
import { invertIf, X } from "../../model/logic.js";
import { chainColumns } from "../../model/patterns.js";
import type { Column, PatternSet } from "../../model/patterns.js";
import type { Filler } from "../relax.js";

/** Gives each X on a chain the value that enters next to it, so that it adds no transition. */
function repeatNeighbours(
  cube: Uint8Array,
  columns: readonly number[],
  inverted: readonly boolean[],
): void {
  const entering = (position: number): number =>
    invertIf(cube[columns[position]], inverted[position]);
  const firstKnown = columns.findIndex((column) => cube[column] !== X);
  let value = firstKnown < 0 ? 0 : entering(firstKnown);
  columns.forEach((column, position) => {
    if (cube[column] === X) cube[column] = invertIf(value, inverted[position]);
    value = entering(position);
  });
}

export function fillerFor(
  fill: "random" | "low-power" | "zero" | "one",
  inputs: readonly Column[],
  architecture: Architecture,
): Filler {
  if (fill === "random")
    return (cube, original) => cube.map((value, index) => (value === X ? original[index] : value));
  const constant = fill === "one" ? 1 : 0;
  const chains = fill === "low-power" ? chainColumns(architecture, inputs) : [];
  const inversions = chainsOf(architecture).map(({ bits }) => bits.map((cell) => cell.inverted));
  return (cube) => {
    const values = cube.slice();
    chains.forEach((columns, chain) => repeatNeighbours(values, columns, inversions[chain]));
    return values.map((value) => (value === X ? constant : value));
  };
}

/**
 * How often a scan cell changes while the patterns shift in: each transition in a load counts once
 * for every cell that it passes (Sankaralingam, Oruganti and Touba, "Static Compaction Techniques to
 * Control Scan Vector Power Dissipation").
 */
export function shiftTransitions(set: PatternSet, architecture: Architecture): number {
  let total = 0;
  chainColumns(architecture, set.inputs).forEach((columns, chain) => {
    const { bits } = chainsOf(architecture)[chain];
    for (let position = 1; position < columns.length; position++) {
      const flip = Number(bits[position].inverted !== bits[position - 1].inverted);
      for (const { inputs } of set.patterns)
        total += (inputs[columns[position]] ^ inputs[columns[position - 1]] ^ flip) * position;
    }
  });
  return total;
}
