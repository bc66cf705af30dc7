/** The cost function that every method shares: how far the chains must shift for a set of kernels. */
import { mostOf, sumOf } from "scanloom/sdk/math";
import { enableCount, testedKernels } from "../model/kernels.js";
import type {
  Bypass,
  ChainSet,
  KernelChain,
  KernelTable,
  ShiftPolicy,
  Slot,
} from "../model/kernels.js";
import { distinct } from "../model/numbers.js";
import { penaltyOf } from "./routing.js";

/** Patterns for kernels that are tested together: a session that has no place in time yet. */
export interface Batch {
  readonly kernels: readonly number[];
  readonly patterns: number;
}

/** All kernels start together, and each drops out when it has had its patterns. */
export function overlappedBatches(
  table: KernelTable,
  kernels: readonly number[] = testedKernels(table),
  alreadyApplied = 0,
): Batch[] {
  const patternsOf = (kernel: number): number => table.kernels[kernel].patterns;
  const levels = distinct(kernels.map(patternsOf)).filter((level) => level > alreadyApplied);
  return levels.map((level, index) => ({
    kernels: kernels.filter((kernel) => patternsOf(kernel) >= level),
    patterns: level - (levels[index - 1] ?? alreadyApplied),
  }));
}

export function separateBatches(table: KernelTable): Batch[] {
  return testedKernels(table).map((kernel) => ({
    kernels: [kernel],
    patterns: table.kernels[kernel].patterns,
  }));
}

export function depthOf(table: KernelTable, kernels: readonly number[]): number {
  return mostOf(kernels, (kernel) => table.kernels[kernel].depth);
}

export function plainChain(slots: readonly Slot[], enable = 0): KernelChain {
  return { slots, bypasses: [], enable };
}

export function withoutBypasses(chains: ChainSet): ChainSet {
  return chains.map(({ slots, enable }) => plainChain(slots, enable));
}

export function wholeSlots({ registers }: KernelTable): Slot[] {
  return registers.map(({ flipFlops }, register) => ({ register, flipFlops }));
}

export function isSubset(part: readonly number[], whole: readonly number[]): boolean {
  const members = new Set(whole);
  return part.every((member) => members.has(member));
}

/**
 * Prices chains for fixed batches. A batch that holds all kernels of the next inherits its
 * registers, so the overlapped scheme costs registers plus batches, not their product.
 */
export class CostModel {
  /** The clocks that no chain changes: holding and capturing. */
  readonly captureCycles: number;
  /** By batch: the first batch that inherits from it, or itself. */
  private readonly firstHeir: Int32Array;
  /** By register: the batches in which it has the role without inheriting it. */
  private readonly drivesIn: number[][];
  private readonly receivesIn: number[][];
  /** By batch: the outermost slots in use on the chain being priced. */
  private readonly lastDriver: Int32Array;
  private readonly firstReceiver: Int32Array;
  private readonly before: number[] = [0];

  constructor(
    readonly table: KernelTable,
    readonly batches: readonly Batch[],
    readonly policy: ShiftPolicy,
  ) {
    this.firstHeir = Int32Array.from(batches.keys());
    this.drivesIn = table.registers.map(() => []);
    this.receivesIn = table.registers.map(() => []);
    this.lastDriver = new Int32Array(batches.length);
    this.firstReceiver = new Int32Array(batches.length);
    batches.forEach(({ kernels }, batch) => {
      const next = batches[batch + 1]?.kernels;
      const inherited = new Set(next && isSubset(next, kernels) ? next : []);
      if (inherited.size > 0) this.firstHeir[batch + 1] = this.firstHeir[batch];
      for (const kernel of kernels.filter((each) => !inherited.has(each))) {
        for (const register of table.kernels[kernel].drivers) this.drivesIn[register].push(batch);
        for (const register of table.kernels[kernel].receivers)
          this.receivesIn[register].push(batch);
      }
    });
    this.captureCycles = sumOf(
      batches,
      (each) => each.patterns * (depthOf(table, each.kernels) + 1),
    );
  }

  /** Whether each batch holds all kernels of the next. */
  get isNested(): boolean {
    return this.firstHeir.every((heir) => heir === 0);
  }

  drives(register: number, batch: number): boolean {
    return this.reaches(this.drivesIn[register], batch);
  }

  receives(register: number, batch: number): boolean {
    return this.reaches(this.receivesIn[register], batch);
  }

  isActive(register: number, batch: number): boolean {
    return this.drives(register, batch) || this.receives(register, batch);
  }

  /** By batch: the bypasses that it takes, which are the outermost with no active register. */
  skipped(slots: readonly Slot[], bypasses: readonly Bypass[]): Bypass[][] {
    const taken = this.batches.map((): Bypass[] => []);
    for (const bypass of bypasses) {
      this.findOutermost(slots, bypass.first, bypass.last);
      for (let batch = 0; batch < taken.length; batch++) {
        const isIdle = this.lastDriver[batch] < 0 && this.firstReceiver[batch] > bypass.last;
        if (isIdle && bypass.first > (taken[batch].at(-1)?.last ?? -1)) taken[batch].push(bypass);
      }
    }
    return taken;
  }

  /** By batch: the shifts that one chain needs for each pattern; 0 if the batch does not use it. */
  chainShifts(slots: readonly Slot[], bypasses: readonly Bypass[] = []): number[] {
    const { before, lastDriver, firstReceiver } = this;
    const count = slots.length;
    for (let slot = 0; slot < count; slot++)
      before[slot + 1] = before[slot] + slots[slot].flipFlops;
    const skipped = bypasses.length > 0 ? this.skipped(slots, bypasses) : undefined;
    this.findOutermost(slots, 0, count - 1);
    const shifts: number[] = [];
    for (let batch = 0; batch < lastDriver.length; batch++) {
      const isUsed = lastDriver[batch] >= 0 || firstReceiver[batch] < count;
      const loaded = isUsed && this.policy === "flush" ? count : lastDriver[batch] + 1;
      let load = before[loaded];
      let unload = before[count] - before[firstReceiver[batch]];
      if (skipped) {
        for (const { first, last } of skipped[batch]) {
          if (last < loaded) load -= before[last + 1] - before[first];
          if (first > firstReceiver[batch]) unload -= before[last + 1] - before[first];
        }
      }
      shifts.push(load > unload ? load : unload);
    }
    return shifts;
  }

  shiftsByChain(chains: ChainSet): number[][] {
    return chains.map(({ slots, bypasses }) => this.chainShifts(slots, bypasses));
  }

  /** By batch: the most shifts that any chain needs, which the papers call the chain cycle. */
  shifts(chains: ChainSet): number[] {
    return this.longest(this.shiftsByChain(chains));
  }

  longest(byChain: readonly (readonly number[])[]): number[] {
    const most = this.batches.map(() => 0);
    for (const shifts of byChain) {
      for (let batch = 0; batch < most.length; batch++)
        if (shifts[batch] > most[batch]) most[batch] = shifts[batch];
    }
    return most;
  }

  /** Shifts, captures and the tail, when the batches run by falling shifts. */
  total(shifts: readonly number[]): number {
    let sum = this.captureCycles;
    let tail = 0;
    for (let batch = 0; batch < shifts.length; batch++) {
      sum += this.batches[batch].patterns * shifts[batch];
      if (shifts[batch] > tail) tail = shifts[batch];
    }
    return sum + tail;
  }

  /** With a penalty if the chains break a routing constraint. */
  cycles(chains: ChainSet): number {
    return this.total(this.shifts(chains)) + penaltyOf(this.table, chains);
  }

  private reaches(own: readonly number[], batch: number): boolean {
    for (const from of own) if (batch <= from && batch >= this.firstHeir[from]) return true;
    return false;
  }

  private findOutermost(slots: readonly Slot[], first: number, last: number): void {
    const { lastDriver, firstReceiver, firstHeir } = this;
    lastDriver.fill(-1);
    firstReceiver.fill(last + 1);
    for (let slot = first; slot <= last; slot++) {
      const drives = this.drivesIn[slots[slot].register];
      const receives = this.receivesIn[slots[slot].register];
      for (let index = 0; index < drives.length; index++) lastDriver[drives[index]] = slot;
      for (let index = 0; index < receives.length; index++)
        if (firstReceiver[receives[index]] > slot) firstReceiver[receives[index]] = slot;
    }
    for (let batch = lastDriver.length - 1; batch > 0; batch--) {
      if (firstHeir[batch] === batch) continue;
      if (lastDriver[batch] > lastDriver[batch - 1]) lastDriver[batch - 1] = lastDriver[batch];
      if (firstReceiver[batch] < firstReceiver[batch - 1])
        firstReceiver[batch - 1] = firstReceiver[batch];
    }
  }
}

/** By kernel: the shifts that it needs when it is tested alone. */
export function ownShifts(table: KernelTable, chains: ChainSet, policy: ShiftPolicy): number[] {
  const model = new CostModel(table, separateBatches(table), policy);
  const shifts = table.kernels.map(() => 0);
  model.shifts(chains).forEach((count, batch) => (shifts[model.batches[batch].kernels[0]] = count));
  return shifts;
}

/** What a kernel asks of the chains. One without registers goes with the first enable. */
export interface Need {
  readonly enables: readonly number[];
  /** By enable, and the most of those. */
  readonly shiftsOn: readonly number[];
  readonly shifts: number;
}

/** By kernel that has patterns. */
export type Needs = ReadonlyMap<number, Need>;

/** No bypass is taken. */
export function needsOf(table: KernelTable, chains: ChainSet, policy: ShiftPolicy): Needs {
  const byEnable = Array.from({ length: enableCount(chains) }, (_, enable) => {
    const group = chains.filter((chain) => chain.enable === enable);
    return ownShifts(table, withoutBypasses(group), policy);
  });
  const needOf = (kernel: number): Need => {
    const shiftsOn = byEnable.map((shifts) => shifts[kernel]);
    const used = [...shiftsOn.keys()].filter((enable) => shiftsOn[enable] > 0);
    return { enables: used.length > 0 ? used : [0], shiftsOn, shifts: Math.max(...shiftsOn) };
  };
  return new Map(testedKernels(table).map((kernel) => [kernel, needOf(kernel)]));
}
