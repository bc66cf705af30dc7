/** What ties a kernel table to a netlist: its flip-flops, its patterns, and the hardware built. */
import type { Netlist } from "scanloom/sdk/netlist";
import type { Architecture, Column, FaultList, ScanElement } from "scanloom/sdk/test";
import type { Bypass, ChainSet } from "./kernels.js";

/** Values for some of the input columns. */
export interface PartialPatterns {
  readonly columns: readonly number[];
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
  /** The ports that all kernels hold, each as PORT=VALUE. */
  readonly heldPorts: readonly string[];
  /** The faults that those patterns detect in the design without scan. */
  readonly covered: { original: Netlist; netlist: Netlist; faults: FaultList };
  /** Set when the design rules out a second scan enable, or bypasses: why. */
  readonly oneEnableReason?: string;
  readonly noBypassReason?: string;
}

export interface KernelHardware {
  /** By chain. */
  readonly scanIns: readonly string[];
  readonly scanOuts: readonly string[];
  /** By enable: its port. */
  readonly scanEnables: readonly string[];
  /** The chains as traced for each `settingOf` that the schedule uses. */
  readonly paths: ReadonlyMap<string, Architecture>;
  /** Set when there are bypasses: the clock of their control register. */
  readonly controlClock?: string;
}

/**
 * What the control register holds to take these bypasses: a digit for each, from the first bit.
 * It is loaded through the first chain's scan input. That port opens it by being 1 at a clock
 * without shift, and closes it by being 0 at the next such clock.
 */
export function settingOf(chains: ChainSet, skipped: readonly (readonly Bypass[])[] = []): string {
  const taken = new Set(skipped.flat());
  return chains
    .flatMap(({ bypasses }) => bypasses.map((bypass) => Number(taken.has(bypass))))
    .join("");
}
