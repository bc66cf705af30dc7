import type { Circuit } from "./circuit.js";

export interface SortedGates {
  readonly circuit: Circuit;
  /** The new number of each gate. */
  readonly position: Int32Array;
  /** Gates, by their new numbers, that a loop was cut at. */
  readonly cuts: number[];
}

const UNSEEN = -1;
const OPEN = -2;

/**
 * Puts every gate after its inputs, depth first, which keeps a cone together in memory. An edge
 * that closes a loop is fed from the gate `unknown` instead, which must have no inputs.
 */
export function sortGates(unsorted: Circuit, unknown: number): SortedGates {
  const { size } = unsorted;
  const source = unsorted.fanin;
  const start = unsorted.faninStart;
  const position = new Int32Array(size).fill(UNSEEN);
  const nextEdge = start.slice();
  const stack = new Int32Array(size);
  const kind = new Uint8Array(size);
  const faninStart = new Int32Array(size + 1);
  const fanin = new Int32Array(source.length);
  const cuts = new Set<number>();
  let placed = 0;
  for (let index = -1; index < size; index++) {
    const root = index < 0 ? unknown : index;
    if (position[root] !== UNSEEN) continue;
    position[root] = OPEN;
    stack[0] = root;
    for (let depth = 0; depth >= 0;) {
      const gate = stack[depth];
      if (nextEdge[gate] < start[gate + 1]) {
        const input = source[nextEdge[gate]++];
        if (position[input] === UNSEEN) position[(stack[++depth] = input)] = OPEN;
        continue;
      }
      let end = faninStart[placed];
      for (let edge = start[gate]; edge < start[gate + 1]; edge++) {
        const closesLoop = position[source[edge]] === OPEN;
        if (closesLoop) cuts.add(source[edge]);
        fanin[end++] = position[closesLoop ? unknown : source[edge]];
      }
      kind[placed] = unsorted.kind[gate];
      position[gate] = placed++;
      faninStart[placed] = end;
      depth--;
    }
  }
  const circuit = { size, kind, faninStart, fanin };
  return { circuit, position, cuts: [...cuts].map((gate) => position[gate]) };
}
