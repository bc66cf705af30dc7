/** What ties a kernel table to a netlist: the flip-flops of its registers, and the patterns. */
import type { Column } from "./patterns.js";
import type { ScanElement } from "./scan-plan.js";

/** Values for some of the input columns. */
export interface PartialPatterns {
  readonly columns: Int32Array;
  readonly rows: readonly Uint8Array[];
}

export interface KernelTests {
  /** By register of the table. */
  readonly registers: readonly (readonly ScanElement[])[];
  readonly columns: readonly Column[];
  /** By kernel of the table. */
  readonly patterns: readonly PartialPatterns[];
  /** A value for each column that no running kernel sets. */
  readonly background: Uint8Array;
  /** Patterns of the whole design, for the faults that no kernel's patterns detect. */
  readonly wholeDesign: readonly Uint8Array[];
  /** The clocks for which those are held. */
  readonly depth: number;
  /** Set when chains cannot shift while others capture: why not. */
  readonly oneEnableReason?: string;
}
