/** Every way to put a few slots on chains: what proves the small cases that have no exact method. */
import { totalFlipFlops, type KernelTable, type Slot } from "../model/kernels.js";
import { wholeSlots } from "./cost.js";

/** How many things there are to place: registers, or single flip-flops. */
export function partCount({ registers }: KernelTable, splitRegisters: boolean): number {
  return splitRegisters ? totalFlipFlops(registers) : registers.length;
}

export function partsOf(table: KernelTable, splitRegisters: boolean): Slot[] {
  return wholeSlots(table).flatMap(({ register, flipFlops }) =>
    splitRegisters
      ? Array<Slot>(flipFlops).fill({ register, flipFlops: 1 })
      : { register, flipFlops },
  );
}

/** How many arrangements `forEachArrangement` visits; Infinity when that is far too many. */
export function arrangementCount(slots: number, chains: number, ordered: boolean): number {
  if (slots > 30) return Infinity;
  // By the number of chains in use.
  let ways = [1];
  for (let placed = 0; placed < slots; placed++) {
    const fewer = ways;
    ways = Array.from(
      { length: Math.min(chains, placed + 1) + 1 },
      (_, used) => (fewer[used] ?? 0) * (ordered ? placed + used : used) + (fewer[used - 1] ?? 0),
    );
  }
  return ways.reduce((sum, count) => sum + count);
}

/** Visits each division into at most so many chains, in every order if `ordered`. The arrays are reused. */
export function forEachArrangement(
  slots: readonly Slot[],
  chains: number,
  ordered: boolean,
  visit: (arrangement: readonly (readonly Slot[])[]) => void,
): void {
  const arrangement: Slot[][] = [];
  function place(next: number): void {
    if (next === slots.length) return visit(arrangement);
    for (const chain of arrangement.slice()) {
      for (let position = ordered ? 0 : chain.length; position <= chain.length; position++) {
        chain.splice(position, 0, slots[next]);
        place(next + 1);
        chain.splice(position, 1);
      }
    }
    if (arrangement.length === chains) return;
    arrangement.push([slots[next]]);
    place(next + 1);
    arrangement.pop();
  }
  place(0);
}
