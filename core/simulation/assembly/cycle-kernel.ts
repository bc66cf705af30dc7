/**
 * The SIMD kernel of sequential fault simulation, in AssemblyScript.
 * `../sequential/lane-machine.ts` lays out its memory and is its only caller.
 *
 * A value is 64 bytes with one bit a lane: the first half says "surely 1" and the second "surely
 * 0". An operand is the address of its "surely 1" half, so the other half's address inverts it.
 */

const OTHER_HALF: usize = 32;

/** Runs operations of three words: the result's address, plus 1 for XOR instead of AND; two operands. */
export function runOperations(first: usize, end: usize): void {
  for (let at = first; at < end; at += 12) {
    const head = <usize>load<u32>(at);
    const left = <usize>load<u32>(at, 4);
    const right = <usize>load<u32>(at, 8);
    const result = head & ~1;
    for (let part: usize = 0; part < OTHER_HALF; part += 16) {
      const leftOne = v128.load(left + part);
      const leftZero = v128.load((left ^ OTHER_HALF) + part);
      const rightOne = v128.load(right + part);
      const rightZero = v128.load((right ^ OTHER_HALF) + part);
      if (head & 1) {
        const one = v128.or(v128.and(leftOne, rightZero), v128.and(leftZero, rightOne));
        const zero = v128.or(v128.and(leftOne, rightOne), v128.and(leftZero, rightZero));
        v128.store(result + part, one);
        v128.store(result + part, zero, OTHER_HALF);
      } else {
        v128.store(result + part, v128.and(leftOne, rightOne));
        v128.store(result + part, v128.or(leftZero, rightZero), OTHER_HALF);
      }
    }
  }
}
