/** What ties a kernel table to a netlist: its flip-flops, its patterns, and the hardware built. */
import type { EffortName } from "scanloom/sdk/atpg";
import { sumOf } from "scanloom/sdk/math";
import type { Netlist } from "scanloom/sdk/netlist";
import { stepLength } from "scanloom/sdk/test";
import type { Architecture, Column, FaultList, Program, ScanElement } from "scanloom/sdk/test";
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
  /** Set when plain scan takes the place of the kernels. The registers are then its chains. */
  readonly isPlain?: boolean;
}

/** A chain test and patterns of the whole design. */
export interface Opening {
  /** It ends with a shift that unloads every chain in full. */
  readonly program: Program;
  readonly patterns: number;
  readonly chainTestCycles: number;
  /** Which faults have no test; the rest is for a simulation of the program to say. */
  readonly faults: FaultList;
}

/** Work that need not be done again if the netlist turns out as it was tried. */
export interface KernelTrial {
  readonly netlist: Netlist;
  readonly effort: EffortName;
  readonly opening: Opening;
}

/** By chain and slot: its flip-flops. */
export function elementsOf({ registers }: KernelTests, chains: ChainSet): ScanElement[][][] {
  const next = registers.map(() => 0);
  return chains.map(({ slots }) =>
    slots.map(({ register, flipFlops }) => {
      const first = next[register];
      for (let bits = 0; bits < flipFlops;) bits += registers[register][next[register]++].bits;
      return registers[register].slice(first, next[register]);
    }),
  );
}

/** The cycles before the first pattern is loaded. */
export function firstLoadCycle({ steps }: Program): number {
  const first = steps.findIndex(
    (step) => (step.kind === "shift" ? step.loadedPattern : step.pattern) === 0,
  );
  return sumOf(first < 0 ? steps : steps.slice(0, first), stepLength);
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
