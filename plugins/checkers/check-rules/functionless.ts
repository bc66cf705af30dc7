import { sumOf } from "scanloom/sdk/math";
import { drives, type Cell, type Netlist } from "scanloom/sdk/netlist";
import { DftError, listSome } from "scanloom/sdk/plugin";

/** A standard cell has no more pins than this; a macro has. */
const MOST_GATE_PINS = 10;

function looksLikeGate({ pins }: Cell): boolean {
  const signals = pins.filter(({ direction }) => direction !== "supply");
  return (
    signals.length <= MOST_GATE_PINS && signals.some(drives) && signals.every(({ bus }) => !bus)
  );
}

/** Fails if most of the design's gates are black boxes, which leaves nothing to test. */
export function refuseFunctionless({ cells, instanceCell }: Netlist): void {
  const counts = cells.map(() => 0);
  for (const cell of instanceCell) counts[cell]++;
  const instancesOf = (wanted: readonly Cell[]): number =>
    sumOf(wanted, (cell) => counts[cells.indexOf(cell)]);
  const boxes = cells.filter(
    (cell, index) => counts[index] > 0 && cell.kind === "black-box" && looksLikeGate(cell),
  );
  const [unknown, known] = [boxes, cells.filter(({ kind }) => kind === "logic")].map(instancesOf);
  if (unknown <= known) return;
  throw new DftError("no-functions", {
    message: `${unknown} of the design's ${unknown + known} gates have no function, so it cannot be tested: ${listSome(boxes.map(({ name }) => name))}.`,
    hint: "Give a Liberty file with `function` and `ff` attributes, or Verilog models with bodies, in place of the stubs.",
  });
}
