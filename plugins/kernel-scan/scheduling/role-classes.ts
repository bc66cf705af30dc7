/** Flip-flops with the same roles are alike to every method, whichever register they are in. */
import { groupsBy } from "scanloom/sdk/math";
import { derived } from "scanloom/sdk/netlist";
import { rolesOf, totalFlipFlops, weightOf } from "../model/kernels.js";
import type { ChainSet, KernelChain, KernelTable, Slot } from "../model/kernels.js";
import { cheapest } from "../model/numbers.js";
import type { ChainLimits } from "./bounds.js";
import { withBypass } from "./bypasses.js";
import { CostModel, wholeSlots } from "./cost.js";
import { appendSlot } from "./slot-matching.js";

export interface RoleClasses {
  /** The same kernels, with one register for each class. */
  readonly table: KernelTable;
  /** By class: its registers in the original table. */
  readonly members: readonly (readonly Slot[])[];
}

export const roleClassesOf = derived((table: KernelTable): RoleClasses => {
  const members = groupsBy(wholeSlots(table), ({ register }) => {
    const { drives, receives } = rolesOf(table)[register];
    return `${drives} ${receives}`;
  });
  const classOf = new Int32Array(table.registers.length);
  members.forEach((slots, roleClass) =>
    slots.forEach(({ register }) => (classOf[register] = roleClass)),
  );
  const merged = (registers: readonly number[]): number[] => [
    ...new Set(registers.map((register) => classOf[register])),
  ];
  return {
    members,
    table: {
      registers: members.map((slots) => ({
        name: table.registers[slots[0].register].name,
        flipFlops: totalFlipFlops(slots),
        isControl: slots.every(({ register }) => table.registers[register].isControl),
      })),
      kernels: table.kernels.map((kernel) => ({
        ...kernel,
        drivers: merged(kernel.drivers),
        receivers: merged(kernel.receivers),
      })),
    },
  };
});

/** Replaces each slot by some others, and moves the bypasses to match. */
export function replaceSlots(
  chain: KernelChain,
  replacement: (slot: Slot, index: number) => readonly Slot[],
): KernelChain {
  const parts = chain.slots.map(replacement);
  const starts = [0];
  for (const part of parts) starts.push(starts.at(-1)! + part.length);
  const moved = chain.bypasses
    .map(({ first, last }) => ({ first: starts[first], last: starts[last + 1] - 1 }))
    .filter(({ first, last }) => first <= last);
  const bypasses = moved.reduce(withBypass, []);
  return { slots: parts.flat(), bypasses, enable: chain.enable };
}

/** Takes `count` flip-flops from the end of a stack of slots. */
export function takeFlipFlops(stack: Slot[], count: number): Slot[] {
  const taken: Slot[] = [];
  for (let wanted = count; wanted > 0 && stack.length > 0;) {
    const { register, flipFlops } = stack.pop()!;
    appendSlot(taken, register, Math.min(wanted, flipFlops));
    if (flipFlops > wanted) stack.push({ register, flipFlops: flipFlops - wanted });
    wanted -= flipFlops;
  }
  return taken;
}

/** Chains of classes as chains of the registers, cut where a slot ends. */
export function asSplitRegisters({ members }: RoleClasses, chains: ChainSet): KernelChain[] {
  const stacks = members.map((slots) => slots.toReversed());
  return chains.map((chain) =>
    replaceSlots(chain, ({ register, flipFlops }) => takeFlipFlops(stacks[register], flipFlops)),
  );
}

/**
 * The nearest chains of whole registers. The widest register goes first, to the slot of its class
 * with the most room, counting what its chain has got too much of the classes before.
 */
function asWholeRegisters({ table, members }: RoleClasses, chains: ChainSet): KernelChain[] {
  const bins = chains.map(({ slots }, chain) =>
    slots.map(({ register, flipFlops: room }) => ({ chain, register, room, held: [] as Slot[] })),
  );
  const binsOf = members.map((): (typeof bins)[number] => []);
  for (const bin of bins.flat()) binsOf[bin.register].push(bin);
  const surplus = chains.map(() => 0);
  const weight = rolesOf(table).map(weightOf);
  for (const roleClass of [...members.keys()].sort((a, b) => weight[b] - weight[a])) {
    for (const slot of members[roleClass].toSorted((a, b) => b.flipFlops - a.flipFlops)) {
      const bin = cheapest(binsOf[roleClass], ({ chain, room }) => surplus[chain] - room);
      bin.held.push(slot);
      bin.room -= slot.flipFlops;
    }
    for (const { chain, room } of binsOf[roleClass]) surplus[chain] -= room;
  }
  return chains.map((chain, index) => replaceSlots(chain, (_, slot) => bins[index][slot].held));
}

/**
 * The constructions cut registers freely. Where that is not allowed they work on a `relaxed` model,
 * of the classes, and `restore` turns their chains into chains for the model given.
 */
export function relaxationOf(
  model: CostModel,
  { splitRegisters }: ChainLimits,
): { relaxed: CostModel; restore: (chains: ChainSet) => ChainSet } {
  if (splitRegisters) return { relaxed: model, restore: (chains) => chains };
  const classes = roleClassesOf(model.table);
  const relaxed = new CostModel(classes.table, model.batches, model.policy);
  return { relaxed, restore: (chains) => asWholeRegisters(classes, chains) };
}
