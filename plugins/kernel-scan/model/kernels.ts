/** Parts of a design that are tested apart, and the registers through which each is tested. */
import { addToGroup, mostOf, sumOf, transposed, type Point } from "scanloom/sdk/math";
import { derived } from "scanloom/sdk/netlist";

export interface KernelRegister {
  readonly name: string;
  readonly flipFlops: number;
  /** All kernels want the same values in it, so they may share it as a driver. */
  readonly isControl?: boolean;
}

export interface Kernel {
  readonly name: string;
  readonly patterns: number;
  /** Indexes into the table's registers: those that feed it, and those that capture from it. */
  readonly drivers: readonly number[];
  readonly receivers: readonly number[];
  /** The most unscanned registers on a path through it: clocks to wait before a capture. */
  readonly depth: number;
  /** Pins, or anything else that serves one kernel at a time. */
  readonly uses?: readonly string[];
}

/** Limits on the order of whole registers, which are given by their indexes. */
export interface Routing {
  /** Pairs on one chain, the first nearer to scan-in; and pairs that also have nothing between them. */
  readonly before: readonly (readonly [number, number])[];
  readonly adjacent: readonly (readonly [number, number])[];
  /** Where each register lies, and the longest wire from one to the next. */
  readonly hops?: { readonly places: readonly Point[]; readonly most: number };
}

export interface KernelTable {
  readonly registers: readonly KernelRegister[];
  readonly kernels: readonly Kernel[];
  /** Set when the chains are built already: the registers of each, from scan-in. */
  readonly chains?: readonly (readonly number[])[];
  readonly routing?: Routing;
}

/** A register, or the next so many of its flip-flops. */
export interface Slot {
  readonly register: number;
  readonly flipFlops: number;
}

/** The slots that one multiplexer can skip. Two bypasses are nested or apart. */
export interface Bypass {
  readonly first: number;
  readonly last: number;
}

export interface KernelChain {
  /** From scan-in to scan-out. */
  readonly slots: readonly Slot[];
  /** By first slot, and outer before inner. */
  readonly bypasses: readonly Bypass[];
  /** Chains with the same number shift and capture together. */
  readonly enable: number;
}

export type ChainSet = readonly KernelChain[];

/** Whether a chain in use is shifted in full, or only as far as the kernels need. */
export type ShiftPolicy = "minimum-shift" | "flush";

/** Kernels run together and drop out when done; or one by one; or all to the end. */
export type TestScheme = "overlapped" | "separate" | "combined";

/** How chains are operated. */
export interface TestRegime {
  readonly policy: ShiftPolicy;
  readonly scheme: TestScheme;
  /** Whether the bypasses are set through a control register, which takes clocks. */
  readonly controlRegister: boolean;
  /** Set when a quick schedule of conflicting kernels will do. */
  readonly rough?: boolean;
}

export interface KernelChains extends TestRegime {
  readonly chains: ChainSet;
  /** The method that gave them, in words. */
  readonly method: string;
  /** No chains within the same limits take fewer cycles than this. */
  readonly lowerBoundCycles: number;
  /** The least cycles within those limits, if a search has proved it. */
  readonly optimumCycles?: number;
  /** What plain chains of equal length take: with this regime, and tested as one kernel. */
  readonly upperBoundCycles: number;
  readonly combinedCycles: number;
  /** Set when they are those of plain scan, which no search has made. */
  readonly isPlain?: boolean;
  /** The cycles with other numbers of chains, and of multiplexers. */
  readonly tradeOffs?: Readonly<Record<"chains" | "muxes", readonly TradeOff[]>>;
}

export interface TradeOff {
  readonly count: number;
  readonly cycles: number;
}

/**
 * Patterns at a steady rate. Each is in place at `start + n * period`, is held for `depth` clocks
 * and captured in the next; the chains of `enables` shift in every other clock.
 */
export interface Session {
  readonly kernels: readonly number[];
  readonly patterns: number;
  readonly enables: readonly number[];
  readonly start: number;
  readonly period: number;
  readonly depth: number;
  /** The shifts that a pattern needs, which the period may exceed. */
  readonly shifts: number;
  /** By chain, the bypasses that are taken from the end of the session before. */
  readonly skipped: readonly (readonly Bypass[])[];
  /** Set when the control register is loaded at the end of the session before. */
  readonly reconfigures: boolean;
}

/** The parts add up to `cycles`; with several enables they are those of the last to finish. */
export interface KernelSchedule {
  /** By start. */
  readonly sessions: readonly Session[];
  readonly cycles: number;
  readonly shiftCycles: number;
  /** With the clocks that a pattern is held. */
  readonly captureCycles: number;
  /** The one shift that overlaps no other: the first load, or as well the last unload. */
  readonly tailCycles: number;
  readonly reconfigurationCycles: number;
}

export function endOf({ start, patterns, period }: Session): number {
  return start + patterns * period;
}

export function totalFlipFlops(parts: readonly { readonly flipFlops: number }[]): number {
  return sumOf(parts, (part) => part.flipFlops);
}

export function bypassCount(chains: ChainSet): number {
  return sumOf(chains, (chain) => chain.bypasses.length);
}

export function enableCount(chains: ChainSet): number {
  return chains.reduce((most, chain) => Math.max(most, chain.enable + 1), 1);
}

/** One clock opens the control register and one closes it; between them it takes a bit a clock. */
export function configurationCycles(chains: ChainSet): number {
  return bypassCount(chains) + 2;
}

export interface RegisterRoles {
  /** The kernels with patterns that it drives, and that it captures from. */
  readonly drives: readonly number[];
  readonly receives: readonly number[];
  /** The most patterns among those. */
  readonly driverWeight: number;
  readonly receiverWeight: number;
}

export const rolesOf = derived(({ registers, kernels }: KernelTable): RegisterRoles[] => {
  const [drives, receives] = (["drivers", "receivers"] as const).map((role) => {
    const used = kernels.map((kernel) => (kernel.patterns > 0 ? kernel[role] : []));
    return transposed(used, registers.length);
  });
  const patternsOf = (kernel: number): number => kernels[kernel].patterns;
  return registers.map((_, register) => ({
    drives: drives[register],
    receives: receives[register],
    driverWeight: mostOf(drives[register], patternsOf),
    receiverWeight: mostOf(receives[register], patternsOf),
  }));
});

/** The number of patterns for which a register must be shifted. */
export function weightOf({ driverWeight, receiverWeight }: RegisterRoles): number {
  return Math.max(driverWeight, receiverWeight);
}

/** The kernels that have patterns. */
export function testedKernels({ kernels }: KernelTable): number[] {
  return [...kernels.keys()].filter((kernel) => kernels[kernel].patterns > 0);
}

/** For each kernel, those with which it shares a driver, a receiver or anything in `uses`. */
export const conflictsOf = derived((table: KernelTable): ReadonlySet<number>[] => {
  const users = new Map<string, number[]>();
  for (const kernel of testedKernels(table)) {
    for (const name of table.kernels[kernel].uses ?? []) addToGroup(users, name, kernel);
  }
  const roles = rolesOf(table).flatMap(({ drives, receives }, register) =>
    table.registers[register].isControl ? [receives] : [drives, receives],
  );
  const rivals = [...users.values(), ...roles].filter((group) => group.length > 1);
  const conflicts = table.kernels.map(() => new Set<number>());
  for (const group of new Map(rivals.map((each) => [each.join(), each])).values()) {
    for (const kernel of group)
      for (const other of group) if (other !== kernel) conflicts[kernel].add(other);
  }
  return conflicts;
});

export function hasConflicts(table: KernelTable): boolean {
  return conflictsOf(table).some((others) => others.size > 0);
}
