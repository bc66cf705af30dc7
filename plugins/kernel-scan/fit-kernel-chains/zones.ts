/**
 * The freedom that a schedule leaves to the router (Narayanan, sections 4.5.3 and 5.7.1): flip-flops
 * may trade places wherever every session shifts those places alike.
 */
import { sumOf } from "scanloom/sdk/math";
import { totalFlipFlops, type ChainSet, type Session } from "../model/kernels.js";
import { cheapest } from "../model/numbers.js";
import { isSubset, type CostModel } from "../scheduling/cost.js";

/**
 * The sessions, first the one whose short shifts save most. A session that gives them up shifts as
 * far as the next one that serves all its kernels, or else as far as the longest chain.
 */
export function byImportance(sessions: readonly Session[], chains: ChainSet): number[] {
  const longest = Math.max(...chains.map(({ slots }) => totalFlipFlops(slots)));
  const serves = sessions.map((one) =>
    sessions.map((other) => isSubset(other.kernels, one.kernels)),
  );
  const shiftsWith = (kept: number, shifts: readonly number[]): number[] =>
    shifts.map((old, at) => (serves[kept][at] ? Math.min(old, sessions[kept].shifts) : old));
  const order: number[] = [];
  let shifts = sessions.map(() => longest);
  for (let left = [...sessions.keys()]; left.length > 0;) {
    const next = cheapest(left, (kept) =>
      sumOf(shiftsWith(kept, shifts), (count, at) => count * sessions[at].patterns),
    );
    order.push(next);
    shifts = shiftsWith(next, shifts);
    left = left.filter((session) => session !== next);
  }
  return order;
}

/**
 * By chain and slot: a name that two slots share if the `kept` sessions load, unload and skip both
 * alike. The batches of the model are the sessions.
 */
export function zonesOf(model: CostModel, chains: ChainSet, kept: readonly number[]): string[][] {
  return chains.map(({ slots, bypasses, enable }) => {
    const zones = slots.map(() => `${enable}:`);
    const skipped = model.skipped(slots, bypasses);
    for (const batch of kept) {
      const lastDriver = slots.findLastIndex(({ register }) => model.drives(register, batch));
      const firstReceiver = slots.findIndex(({ register }) => model.receives(register, batch));
      const isFlushed = model.policy === "flush" && Math.max(lastDriver, firstReceiver) >= 0;
      for (const slot of slots.keys()) {
        const isSkipped = skipped[batch].some(({ first, last }) => first <= slot && slot <= last);
        const isLoaded = isFlushed || slot <= lastDriver;
        const isUnloaded = isFlushed || (firstReceiver >= 0 && slot >= firstReceiver);
        zones[slot] += isSkipped ? "s" : Number(isLoaded) + 2 * Number(isUnloaded);
      }
    }
    return zones;
  });
}
