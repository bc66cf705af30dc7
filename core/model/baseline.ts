import type { FaultList } from "./faults.js";
import type { Netlist } from "./netlist.js";

/** What compacted full scan on one chain achieves on a design: the yardstick of other methods. */
export interface Baseline {
  /** The design without, and with, that chain. */
  readonly original: Netlist;
  readonly netlist: Netlist;
  readonly faults: FaultList;
  readonly patterns: number;
  readonly scanFlipFlops: number;
  /** Without the chain test. */
  readonly cycles: number;
}
