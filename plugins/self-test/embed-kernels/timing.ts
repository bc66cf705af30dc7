/**
 * Resolves soft conflicts with a reservation table: at latency L, whatever a switch or register
 * does for two paths must differ only on clocks that differ modulo L.
 */
import type { Bit } from "scanloom/sdk/netlist";
import type { Embedding, IPath } from "../model/self-test.js";

type PathTiming = Pick<Embedding, "latency" | "endClocks" | "settings">;

/** Hold counts tried for one embedding and latency. */
const MAXIMUM_TRIES = 256;

/** `levels` has the clock at each path's port, and `holds` the waits in each register on the paths. */
function reserve(
  paths: readonly IPath[],
  levels: readonly number[],
  latency: number,
  holds: readonly number[],
): PathTiming | undefined {
  const settings = new Map<number, (Bit | undefined)[]>();
  let clash = false;
  function set(cell: number, clock: number, value: Bit): void {
    if (!settings.has(cell)) settings.set(cell, Array.from({ length: latency }));
    const slot = ((clock % latency) + latency) % latency;
    clash ||= settings.get(cell)![slot] === (value ^ 1);
    settings.get(cell)![slot] = value;
  }
  let register = 0;
  const endClocks = paths.map(({ direction, hops }, index) => {
    let clock = levels[index];
    for (const { cell, input } of hops) {
      if (input !== undefined) {
        set(cell, clock, input);
        continue;
      }
      const stay = 1 + (holds[register++] ?? 0);
      const loads = direction === "drive" ? clock - stay : clock;
      for (let waited = 0; waited < stay; waited++) set(cell, loads + waited, waited ? 1 : 0);
      clock = direction === "drive" ? loads : loads + stay;
    }
    return clock;
  });
  return clash ? undefined : { latency, endClocks, settings };
}

/** The ways to share `total` waits among `count` registers, later registers first. */
function* shares(total: number, count: number, most: number): Iterable<number[]> {
  if (count === 0 && total === 0) yield [];
  for (let own = 0; count > 0 && own <= Math.min(total, most); own++)
    for (const rest of shares(total - own, count - 1, most)) yield [own, ...rest];
}

/** The least latency, and within it the fewest holds. `canHold` is asked of each register. */
export function timePaths(
  paths: readonly IPath[],
  levels: readonly number[],
  maxLatency: number,
  canHold: (register: number) => boolean = () => true,
): PathTiming | undefined {
  const registers = paths.flatMap((path) => path.registers);
  const plain = reserve(paths, levels, 1, []);
  if (plain) return plain;
  for (let latency = 2; latency <= maxLatency; latency++) {
    let tries = 0;
    for (let total = 0; total <= registers.length * (latency - 1); total++) {
      for (const holds of shares(total, registers.length, latency - 1)) {
        if (++tries > MAXIMUM_TRIES) break;
        if (holds.some((count, index) => count > 0 && !canHold(registers[index]))) continue;
        const timing = reserve(paths, levels, latency, holds);
        if (timing) return timing;
      }
    }
  }
  return undefined;
}
