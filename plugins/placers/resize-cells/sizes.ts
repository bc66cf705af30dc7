import { derived, equivalent, pinIndex } from "scanloom/sdk/netlist";
import type { Cell, Expression } from "scanloom/sdk/netlist";

/**
 * Whether two names differ only in a drive strength: their last number if they end in one, and else
 * any one number. So a delay cell, which may be there for a hold time, never becomes a plain buffer.
 */
function namedAlike(first: string, second: string): boolean {
  const [ones, others] = [first, second].map((name) => name.split(/(\d+)/));
  const differing = [...ones.keys()].filter((at) => ones[at] !== others[at]);
  if (ones.length !== others.length || differing.length !== 1) return false;
  return ones.at(-1) === "" ? differing[0] === ones.length - 2 : differing[0] % 2 === 1;
}

function sameLogic(one?: Expression, other?: Expression): boolean {
  return one && other ? equivalent(one, other) : one === other;
}

function worksAlike(cell: Cell, other: Cell): boolean {
  const signals = (each: Cell): Cell["pins"] =>
    each.pins.filter(({ direction }) => direction !== "supply");
  return (
    signals(cell).length === signals(other).length &&
    signals(cell).every(({ name, direction, function: output, threeState }) => {
      const pin = other.pins[pinIndex(other, name)];
      return (
        pin?.direction === direction &&
        sameLogic(output, pin.function) &&
        sameLogic(threeState, pin.threeState)
      );
    }) &&
    JSON.stringify(cell.states) === JSON.stringify(other.states)
  );
}

/** A function that lists the other drive strengths of a cell, among some cells. */
export function sizesAmong(cells: readonly Cell[]): (cell: Cell) => Cell[] {
  return derived((cell: Cell) =>
    cells.filter(
      (other) =>
        cell.kind === "logic" &&
        other.kind === "logic" &&
        namedAlike(cell.name, other.name) &&
        worksAlike(cell, other),
    ),
  );
}
