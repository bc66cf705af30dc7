/** Routing constraints on the order of whole registers (Narayanan, sections 4.5.3 and 5.7.1). */
import { manhattan } from "scanloom/sdk/layout";
import { sumOf } from "scanloom/sdk/math";
import { derived } from "scanloom/sdk/netlist";
import { totalFlipFlops, type ChainSet, type KernelTable, type Routing } from "../model/kernels.js";

/** `size` is at least 1, and grows with how far the chains are from meeting the constraint. */
interface Breach {
  readonly kind: "before" | "adjacent" | "maxHop";
  readonly pair: readonly [number, number];
  readonly size: number;
}

/** How far a hop between two registers is over the limit, as a share of its length. */
function excess({ hops }: Routing, from: number, to: number): number {
  if (!hops) return 0;
  const length = manhattan(hops.places[from], hops.places[to]);
  return length > hops.most ? 1 - hops.most / length : 0;
}

function breachesOf({ routing, registers }: KernelTable, chains: ChainSet): Breach[] {
  if (!routing) return [];
  const breaches: Breach[] = [];
  const chainOf: number[] = [];
  const slotOf: number[] = [];
  chains.forEach(({ slots }, chain) =>
    slots.forEach(({ register }, slot) => {
      [chainOf[register], slotOf[register]] = [chain, slot];
      const previous = slots[slot - 1]?.register;
      const over = slot > 0 ? excess(routing, previous, register) : 0;
      if (over > 0) breaches.push({ kind: "maxHop", pair: [previous, register], size: 1 + over });
    }),
  );
  for (const kind of ["before", "adjacent"] as const) {
    for (const pair of routing[kind]) {
      const [early, late] = pair;
      const between = slotOf[late] - slotOf[early] - 1;
      const off = kind === "adjacent" ? Math.abs(between) : Math.max(0, -between);
      if (chainOf[early] !== chainOf[late]) breaches.push({ kind, pair, size: 2 });
      else if (off > 0) breaches.push({ kind, pair, size: 1 + off / registers.length });
    }
  }
  return breaches;
}

/** 0 for chains that meet every constraint. */
export function breachSize(table: KernelTable, chains: ChainSet): number {
  return table.routing ? sumOf(breachesOf(table, chains), ({ size }) => size) : 0;
}

/** More cycles than any schedule of a table takes. */
export const breachCycles = derived(({ registers, kernels }: KernelTable): number => {
  const flipFlops = totalFlipFlops(registers);
  return 1 + 2 * sumOf(kernels, ({ patterns, depth }) => (patterns + 1) * (flipFlops + depth + 1));
});

/** What searches add to a test time, so that any chains which meet the constraints beat any others. */
export function penaltyOf(table: KernelTable, chains: ChainSet): number {
  return table.routing ? breachSize(table, chains) * breachCycles(table) : 0;
}

/** Whether one register may come right after another; `last` is -1 at scan-in. */
export function mayFollow(routing: Routing, last: number, next: number): boolean {
  return (
    routing.adjacent.every(([early, late]) => (early === last) === (late === next)) &&
    (last < 0 || excess(routing, last, next) === 0)
  );
}

/** The first constraint that chains break, in words. */
export function firstBreach(table: KernelTable, chains: ChainSet): string | undefined {
  const breach = breachesOf(table, chains).at(0);
  if (!breach) return undefined;
  const [early, late] = breach.pair.map((register) => table.registers[register].name);
  if (breach.kind === "maxHop") return `the hop from ${early} to ${late} is longer than \`maxHop\``;
  return `${early} is not ${breach.kind === "adjacent" ? "right " : ""}before ${late}`;
}
