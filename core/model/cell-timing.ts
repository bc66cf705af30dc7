/** A cell's delays, in nanoseconds and picofarads. */

/** Indexes of everything that has a value for each edge of a signal. */
export const RISE = 0;
/** The index of a falling edge in timing tables. */
export const FALL = 1;

/**
 * Rows go by the slew at the pin that the arc starts from. Columns go by the load in a delay or
 * slew table, and by the slew of the data in a setup table.
 */
export interface Table {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  /** Row after row. */
  readonly values: readonly number[];
}

export interface TimingArc {
  /** `launch` leads from a clock pin to an output, and `setup` from a clock pin to an input. */
  readonly kind: "positive" | "negative" | "either" | "launch" | "setup";
  readonly from: string;
  readonly to: string;
  /** For `launch` and `setup`: `RISE` or `FALL`. */
  readonly clockEdge: number;
  /** By the edge at `to`; an edge that the arc cannot cause has none. */
  readonly delay: readonly (Table | undefined)[];
  readonly slew: readonly (Table | undefined)[];
}

/** A cell's delays and loads. */
export interface CellTiming {
  readonly arcs: readonly TimingArc[];
  /** By pin, the load for each edge. */
  readonly loadsPf: ReadonlyMap<string, readonly number[]>;
}

function intervalOf(axis: readonly number[], value: number): number {
  let low = 0;
  while (low + 2 < axis.length && value > axis[low + 1]) low++;
  return low;
}

function shareOf(axis: readonly number[], low: number, value: number): number {
  return axis.length < 2 ? 0 : (value - axis[low]) / (axis[low + 1] - axis[low]);
}

/** Interpolates within the table, and extrapolates beyond it. */
export function lookUp({ rows, columns, values }: Table, row: number, column: number): number {
  const top = intervalOf(rows, row);
  const left = intervalOf(columns, column);
  const down = shareOf(rows, top, row);
  const across = shareOf(columns, left, column);
  const first = top * columns.length + left;
  const right = columns.length < 2 ? 0 : 1;
  const second = rows.length < 2 ? first : first + columns.length;
  const upper = values[first] + across * (values[first + right] - values[first]);
  const lower = values[second] + across * (values[second + right] - values[second]);
  return upper + down * (lower - upper);
}
