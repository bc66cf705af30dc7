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

function copyValue(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to ^ OTHER_HALF, v128.load(from ^ OTHER_HALF));
  v128.store(to ^ OTHER_HALF, v128.load(from ^ OTHER_HALF, 16), 16);
}

/**
 * A delay line is a number of stages and their operands, first stage first. While it runs, all but its
 * last stage live in a ring of values, and the rings lie one after another from `rings` on.
 * With `leaves`, this copies the rings to the stages after so many cycles; else the stages to the rings.
 */
export function moveLines(first: usize, end: usize, rings: usize, cycles: u32, leaves: bool): void {
  for (let line = first, ring = rings; line < end;) {
    const length = load<u32>(line) - 1;
    for (let stage: u32 = 0, place = cycles % length; stage < length; stage++) {
      place = (place == 0 ? length : place) - 1;
      const operand = <usize>load<u32>(line + 4 * stage, 4);
      if (leaves) copyValue(operand, ring + 64 * place);
      else copyValue(ring + 64 * place, operand);
    }
    line += 4 * (length + 2);
    ring += 64 * length;
  }
}

/** After a cycle's operations have loaded the first stages: the oldest value of each ring goes to the last. */
export function advanceLines(first: usize, end: usize, rings: usize, cycle: u32): void {
  for (let line = first, ring = rings; line < end;) {
    const length = load<u32>(line) - 1;
    const oldest = ring + 64 * (cycle % length);
    copyValue(<usize>load<u32>(line + 4 * length, 4), oldest);
    copyValue(oldest, <usize>load<u32>(line, 4));
    line += 4 * (length + 2);
    ring += 64 * length;
  }
}
