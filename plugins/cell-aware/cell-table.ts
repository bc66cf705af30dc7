/** The input rows that show each defect of each cell: the content of cell-faults.json. */
import type { Bit } from "scanloom/sdk/netlist";

export const TABLE_VERSION = 1;

/** An output has `value`, which is wrong, in each of these rows. */
export interface Symptom {
  readonly output: string;
  readonly value: Bit;
  /** A 0, 1 or - for each input. For an open: the earlier row, `>`, and the row. */
  readonly rows: readonly string[];
}

/** Defects that behave alike. */
export interface CellFault {
  readonly defects: readonly string[];
  readonly shows: readonly Symptom[];
}

export interface CellEntry {
  readonly inputs: readonly string[];
  /** The good value of each output in every row, in counting order. */
  readonly outputs: Readonly<Record<string, string>>;
  readonly shorts: readonly CellFault[];
  readonly opens: readonly CellFault[];
  /** The defects that no row is sure to show. */
  readonly unsure: readonly string[];
}

export interface CellTable {
  readonly cells: ReadonlyMap<string, CellEntry>;
  /** Why a cell that has a subcircuit has no entry. */
  readonly skipped: ReadonlyMap<string, string>;
}
