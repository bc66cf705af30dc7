import { INPUT, INVERTED, OR, XOR, type Circuit } from "../circuit/circuit.js";
import { IntList } from "../math/int-list.js";
import { derived } from "../model/netlist.js";

/**
 * Three literals for each gate but the inputs, in order: a result and two operands. Literal `2g` is
 * gate `g`, and `2g + 1` its inverse. The result is the AND of the operands, or their XOR where the
 * second is stored as `~literal`. A gate that has no such form has operands of -1.
 */
export const operationsOf = derived(({ size, kind, faninStart, fanin }: Circuit): Int32Array => {
  const words = new IntList();
  for (let gate = 0; gate < size; gate++) {
    if (kind[gate] === INPUT) continue;
    const first = faninStart[gate];
    const width = faninStart[gate + 1] - first;
    const isXor = kind[gate] >= XOR;
    const fits = width === 2 || (width === 1 && !isXor);
    // An OR is an AND with its inputs and its output inverted.
    const dual = kind[gate] >= OR && !isXor ? 1 : 0;
    const second = fits ? 2 * fanin[first + width - 1] + dual : -1;
    words.push(2 * gate + ((kind[gate] & INVERTED) ^ dual));
    words.push(fits ? 2 * fanin[first] + dual : -1);
    words.push(fits && isXor ? ~second : second);
  }
  return words.toArray();
});
