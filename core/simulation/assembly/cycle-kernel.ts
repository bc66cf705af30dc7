/**
 * The SIMD kernel of sequential fault simulation, in AssemblyScript.
 * `../sequential/lane-machine.ts` lays out its memory and is its only caller.
 *
 * A value is 64 bytes with one bit a lane: the first half says "surely 1" and the second "surely
 * 0". An operand is the address of its "surely 1" half, so the other half's address inverts it.
 */

const OTHER_HALF: usize = 32;

/** Runs operations of three words: the result's address, plus 1 for XOR instead of AND; two operands. */
function runOperations(first: usize, end: usize): void {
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
function advanceLines(first: usize, end: usize, rings: usize, cycle: u32): void {
  for (let line = first, ring = rings; line < end;) {
    const length = load<u32>(line) - 1;
    const oldest = ring + 64 * (cycle % length);
    copyValue(<usize>load<u32>(line + 4 * length, 4), oldest);
    copyValue(oldest, <usize>load<u32>(line, 4));
    line += 4 * (length + 2);
    ring += 64 * length;
  }
}

const X = 2;
const Z = 3;
/** In place of an expected value: the value in the first lane is to be written there. */
const ASK = 3;

// What `runCycles` works on. The caller sets the addresses, each of which is where its array starts.
export let logicAt: usize = 0;
export let movesAt: usize = 0;
export let linesAt: usize = 0;
/** By output of the program: its operand. This is also where the lines end. */
export let outputsAt: usize = 0;
/** By input of the program: the addresses of its value and of "the tester drives it", or 0 for none. */
export let inputsAt: usize = 0;
export let ringsAt: usize = 0;
/** The lanes whose faults have not shown yet. */
export let lanesAt: usize = 0;
/** As `../sequential/step-streams.ts` lays them out. */
export let tableAt: usize = 0;
export let valuesAt: usize = 0;
/** Set once the first lane has not surely had an expected value. */
export let hasMismatch: bool = false;
/** Whether the last cycle took any lane out. */
export let hasFailure: bool = false;

export function fillSlot(address: usize, value: i32): void {
  if (address == 0) return;
  const one = i32x4.splat(-i32(value == 1));
  const zero = i32x4.splat(-i32(value == 0));
  v128.store(address, one);
  v128.store(address, one, 16);
  v128.store(address, zero, 32);
  v128.store(address, zero, 48);
}

function setInput(input: u32, value: i32): void {
  fillSlot(<usize>load<u32>(inputsAt + 8 * input), value);
  fillSlot(<usize>load<u32>(inputsAt + 8 * input, 4), value == X ? X : i32(value != Z));
}

/** Gives the first inputs the bytes from an address on. */
export function setInputs(values: usize, count: u32): void {
  for (let input: u32 = 0; input < count; input++) setInput(input, load<u8>(values + input));
}

function check(output: u32, place: usize): void {
  const expected = <u32>load<u8>(place);
  if (expected == X) return;
  const one = <usize>load<u32>(outputsAt + 4 * output);
  if (expected == ASK) {
    store<u8>(place, load<u8>(one) & 1 ? 1 : load<u8>(one ^ OTHER_HALF) & 1 ? 0 : X);
    return;
  }
  const wrong = one ^ (<usize>expected * OTHER_HALF);
  if (!(load<u8>(wrong ^ OTHER_HALF) & 1)) hasMismatch = true;
  for (let part: usize = 0; part < OTHER_HALF; part += 16) {
    const lanes = v128.load(lanesAt + part);
    if (!v128.any_true(v128.and(lanes, v128.load(wrong + part)))) continue;
    v128.store(lanesAt + part, v128.andnot(lanes, v128.load(wrong + part)));
    hasFailure = true;
  }
}

/**
 * Runs the cycles of a step from `first` up to `end`, or up to the first in which a lane fails, and returns the next.
 * The delay lines have run for `age` cycles before.
 */
export function runCycles(loads: u32, checks: u32, first: u32, end: u32, age: u32): u32 {
  hasFailure = false;
  let cycle = first;
  for (; cycle < end && !hasFailure; cycle++) {
    let row = tableAt;
    for (const last = row + 12 * loads; row < last; row += 12)
      setInput(load<u32>(row), load<u8>(valuesAt + load<u32>(row, 4) + cycle));
    runOperations(logicAt, movesAt);
    for (const last = row + 12 * checks; row < last; row += 12)
      check(load<u32>(row), valuesAt + load<u32>(row, 4) + cycle * load<u32>(row, 8));
    runOperations(movesAt, linesAt);
    advanceLines(linesAt, outputsAt, ringsAt, age + cycle - first);
  }
  return cycle;
}

/** How many of so many states have changed from one known value to the other in the first lane. `before` has a byte for each. */
export function countToggles(states: usize, count: u32, before: usize): u32 {
  let toggles: u32 = 0;
  for (let state: u32 = 0; state < count; state++) {
    const value = states + 64 * state;
    const now = (load<u8>(value) & 1) | ((load<u8>(value, OTHER_HALF) & 1) << 1);
    toggles += u32((now ^ load<u8>(before + state)) == 3);
    store<u8>(before + state, now);
  }
  return toggles;
}
