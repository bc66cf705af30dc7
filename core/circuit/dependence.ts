import { derived } from "../model/netlist.js";
import { markFanin, markFanout } from "./circuit.js";
import type { LogicModel } from "./logic-model.js";

/** Returns a test of whether a gate is another one, or can change with it within a cycle: through gates and latches. */
export const dependenceIn = derived(({ circuit, bits }: LogicModel) => {
  const { size, faninStart, fanin } = circuit;
  const latches = new Map(bits.flatMap((bit) => (bit.kind === "latch" ? [[bit.output, bit]] : [])));
  const afterLatch = new Uint8Array(size);
  for (const gate of latches.keys()) afterLatch[gate] = 1;
  markFanout(circuit, afterLatch);
  const visited = new Int32Array(size);
  let search = 0;
  return (gate: number, source: number): boolean => {
    // Gates come after their inputs, so only a latch leads back to a later one.
    if (gate < source && !afterLatch[gate]) return false;
    const pending = [gate];
    visited[gate] = ++search;
    const visit = (input: number): void => {
      if (visited[input] === search || (input < source && !afterLatch[input])) return;
      visited[input] = search;
      pending.push(input);
    };
    for (let each = pending.pop(); each !== undefined; each = pending.pop()) {
      if (each === source) return true;
      for (let edge = faninStart[each]; edge < faninStart[each + 1]; edge++) visit(fanin[edge]);
      const latch = afterLatch[each] ? latches.get(each) : undefined;
      if (latch) [latch.next, latch.clock].forEach(visit);
    }
    return false;
  };
});

/** Marks the gates that reach a clock, set or reset pin. */
export function asynchronousLines({ circuit, bits }: LogicModel): Uint8Array {
  const marks = new Uint8Array(circuit.size);
  for (const { clock, clear, preset } of bits)
    for (const gate of [clock, clear, preset]) if (gate >= 0) marks[gate] = 1;
  return markFanin(circuit, marks);
}
