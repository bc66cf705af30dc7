/** Loading and reading any flip-flop cell, whatever its pins. */
import { cofactor, dataPathOf, outputPinsOf } from "scanloom/sdk/circuit";
import { asLiteral, derived, not, substitute, variable } from "scanloom/sdk/netlist";
import type { Cell, Literal } from "scanloom/sdk/netlist";
import type { FlipFlop } from "./data-path.js";

export interface BitAccess extends Omit<FlipFlop, "instance"> {
  /** The pins that show it, the uninverted ones first. */
  readonly outputs: readonly Literal[];
  /** Each is active at 1 unless it is inverted. */
  readonly clock: Literal;
  readonly clear?: Literal;
  readonly preset?: Literal;
}

/** By state; `undefined` for a cell that test logic cannot load in every clock and read. */
export const accessOf = derived((cell: Cell): readonly BitAccess[] | undefined => {
  const isPlain = cell.states.every(({ kind }) => kind === "flip-flop");
  const loading = isPlain && cell.states.length > 0 ? dataPathOf(cell) : undefined;
  if (!loading || cell.pins.some((pin) => pin.threeState)) return undefined;
  const bits = cell.states.flatMap((own, state): BitAccess[] => {
    const [clock, clear, preset] = [own.clock, own.clear, own.preset].map(
      (each) => each && asLiteral(each),
    );
    const outputs = outputPinsOf(cell, state).map((name) => {
      const shown = substitute(cell.pins.find((pin) => pin.name === name)!.function!, (each) =>
        each === own.invertedName ? not(variable(own.name)) : undefined,
      );
      return { name, inverted: asLiteral(shown)!.inverted };
    });
    if (!clock || (own.clear && !clear) || (own.preset && !preset) || outputs.length === 0)
      return [];
    const { name: dataPin, inverted: inverts } = asLiteral(cofactor(own.next, loading.forced))!;
    return [{ state, dataPin, inverts, ties: loading.forced, outputs, clock, clear, preset }];
  });
  return bits.length === cell.states.length ? bits : undefined;
});
