import { OUTPUT_SLOT, evaluateGate, fanoutOf } from "../circuit.js";
import { ONE, X, ZERO } from "../../model/logic.js";
import type { LogicModel, StoredBit } from "../logic-model.js";
import { OrderedQueue } from "../ordered-queue.js";

/**
 * Returns a test of whether a stuck line surely keeps the bits of a flush from passing: it stops
 * a stage's clock, shuts a lockup latch, holds a stage in reset, or makes its data or a scan output
 * constant. `shift` has the constants of the fault-free logic while the chains shift.
 */
export function chainStopper(
  logic: LogicModel,
  shift: Uint8Array,
  stages: readonly StoredBit[],
  scanOuts: readonly number[],
): (gate: number, slot: number, stuck: number) => boolean {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const { start, edges, edgeGate } = fanoutOf(logic.circuit);
  // By gate, a bit for each value at which it stops a chain.
  const stopsAt = new Uint8Array(size);
  const [low, high] = [1 << ZERO, 1 << ONE];
  for (const gate of scanOuts) stopsAt[gate] = low | high;
  for (const { kind, clock, next, clear, preset } of stages) {
    stopsAt[next] = low | high;
    stopsAt[clock] = kind === "latch" ? low : low | high;
    for (const control of [clear, preset]) if (control >= 0) stopsAt[control] = high;
  }
  const openLatches = new Map(
    logic.bits
      .filter(({ kind, output }) => kind === "latch" && shift[output] !== X)
      .map((bit) => [bit.next, bit.output]),
  );
  const values = shift.slice();
  const queue = new OrderedQueue(size);

  return (site, slot, stuck) => {
    const changed = new Set<number>();
    function assign(gate: number, value: number): void {
      if (values[gate] === value) return;
      values[gate] = value;
      changed.add(gate);
      for (let at = start[gate]; at < start[gate + 1]; at++) queue.add(edgeGate[edges[at]]);
      // A latch that has changed once may be on a loop, and is given up.
      const latch = openLatches.get(gate);
      if (latch !== undefined) assign(latch, changed.has(latch) ? X : value);
    }
    function faultyValue(): number {
      if (slot === OUTPUT_SLOT) return stuck;
      const inputs = fanin.slice(faninStart[site], faninStart[site + 1]);
      const seen = inputs.map((input, at) => (at === slot ? stuck : values[input]));
      return evaluateGate(kind[site], [...seen.keys()], 0, seen.length, seen);
    }
    for (let gate = site; gate >= 0; gate = queue.take()) {
      assign(
        gate,
        gate === site
          ? faultyValue()
          : evaluateGate(kind[gate], fanin, faninStart[gate], faninStart[gate + 1], values),
      );
    }
    let stops = false;
    for (const gate of changed) {
      stops ||= ((stopsAt[gate] >> values[gate]) & 1) === 1;
      values[gate] = shift[gate];
    }
    return stops;
  };
}
