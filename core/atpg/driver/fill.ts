import { chainsOf, type Architecture } from "../../model/architecture.js";
import { invertIf, X } from "../../model/logic.js";
import { chainColumns, type Column, type PatternSet } from "../../model/patterns.js";
import { withBitsOf, type Filler } from "../relax.js";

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

/** The option `fill` of a generator. */
export const FILL_OPTION = {
  enum: ["random", "low-power", "zero", "one"],
  default: "random",
  description:
    "What goes into the bits that no fault needs. `low-power` repeats the neighbouring bit of the chain.",
} as const;

export type Fill = (typeof FILL_OPTION.enum)[number];

/** The `fillPattern` hook. */
export interface FillHook {
  isUsed(): boolean;
  call(values: Uint8Array, columns: readonly Column[]): void;
}

/** What the taps of the hook fill in; no filler if there are none. They cannot change a needed bit. */
export function hookFillers(hook: FillHook, columns: readonly Column[]): Filler[] {
  const filler: Filler = (cube) => {
    const values = cube.slice();
    hook.call(values, columns);
    return cube.map((value, at) => (value === X ? Math.min(X, values[at]) : value));
  };
  return hook.isUsed() ? [filler] : [];
}

/** Each filler takes what the one before left, and the generator's random bits take the rest. */
export function inTurn(fillers: readonly Filler[]): Filler | undefined {
  if (fillers.length === 0) return undefined;
  return (cube, original) =>
    withBitsOf(
      fillers.reduce((values, fill) => fill(values, original), cube),
      original,
    );
}

/** The taps of the hook, and then the built-in way. */
export function fillersFor(
  fill: Fill,
  hook: FillHook,
  inputs: readonly Column[],
  architecture: Architecture,
): Filler[] {
  if (fill === "random") return hookFillers(hook, inputs);
  const constant = fill === "one" ? 1 : 0;
  const chains = fill === "low-power" ? chainColumns(architecture, inputs) : [];
  const inversions = chainsOf(architecture).map(({ bits }) => bits.map((cell) => cell.inverted));
  const filler: Filler = (cube) => {
    const values = cube.slice();
    chains.forEach((columns, chain) => repeatNeighbours(values, columns, inversions[chain]));
    return values.map((value) => (value === X ? constant : value));
  };
  return [...hookFillers(hook, inputs), filler];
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
    const flips = bits.map((cell, at) => Number(cell.inverted !== bits[at - 1]?.inverted));
    for (const { inputs } of set.patterns)
      for (let at = 1; at < columns.length; at++)
        total += (inputs[columns[at]] ^ inputs[columns[at - 1]] ^ flips[at]) * at;
  });
  return total;
}
