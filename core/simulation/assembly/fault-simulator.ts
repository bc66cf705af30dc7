/**
 * The SIMD kernel of fault simulation, in AssemblyScript. `../simulation/block-simulator.ts` lays
 * out its memory and is its only caller.
 *
 * A gate's value is a block of 64 bytes, one bit a pattern. In ternary mode the first half of the
 * block says "surely 1" and the second "possibly 1": AND and OR are then unchanged, and inverting
 * also swaps the halves.
 *
 * Faults are traced to the stem of their fanout-free region by path sensitisation, and only the
 * stem's change is simulated, once for all of them (Lee and Ha, "An Efficient, Forward Fault
 * Simulation Algorithm Based on the Parallel Pattern Single Fault Propagation").
 */

const BLOCK: usize = 64;
const HALF: usize = 32;
const OR: u32 = 2;
const XOR: u32 = 4;
const INPUT: u32 = 6;

// The addresses of the arrays, which the caller sets.
export let kinds: usize = 0;
export let faninStart: usize = 0;
export let fanin: usize = 0;
export let fanoutStart: usize = 0;
export let fanoutGates: usize = 0;
export let edgeGate: usize = 0;
export let onlyEdge: usize = 0;
export let stems: usize = 0;
export let observed: usize = 0;
export let targetGate: usize = 0;
export let targetEdge: usize = 0;
export let targetStuck: usize = 0;
export let targetCondition: usize = 0;
export let values: usize = 0;
/** For some gates, the patterns in which changing one changes its stem. Each has the place `gate & reachMask`, if `reachOwner` there is `~gate`. */
export let reach: usize = 0;
export let reachOwner: usize = 0;
export let reachMask: i32 = 0;
/** Gates with their saved values, or waiting for their reach. */
export let stack: usize = 0;
export let savedValues: usize = 0;
export let queueWords: usize = 0;
export let queueSummary: usize = 0;
/** Four blocks: the patterns in use, those wanted at a stem, those still unseen, and a result. */
export let masks: usize = 0;
export let ternary: i32 = 0;

function item(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

function setItem(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

function block(array: usize, index: i32): usize {
  return array + ((<usize>index) << 6);
}

function copy(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

function isEmpty(mask: usize): bool {
  const low = v128.or(v128.load(mask), v128.load(mask, 16));
  return !v128.any_true(v128.or(low, v128.or(v128.load(mask, 32), v128.load(mask, 48))));
}

/** Keeps in `mask` the patterns in which `value` is 1, or 0 if `flip` is all ones. */
function keep(mask: usize, value: usize, flip: v128): void {
  for (let at: usize = 0; at < BLOCK; at += 16) {
    v128.store(mask + at, v128.and(v128.load(mask + at), v128.xor(v128.load(value + at), flip)));
  }
}

/** In ternary mode, keeps the patterns that both halves of the mask have. */
function fold(mask: usize): void {
  if (!ternary) return;
  for (let at = mask; at < mask + HALF; at += 16) {
    const both = v128.and(v128.load(at), v128.load(at, HALF));
    v128.store(at, both);
    v128.store(at, both, HALF);
  }
}

function evaluate(gate: i32, result: usize): void {
  const kind = <u32>load<u8>(kinds + gate);
  const end = item(faninStart, gate + 1);
  let edge = item(faninStart, gate);
  let a = i32x4.splat(kind < OR ? -1 : 0);
  let b = a;
  let c = a;
  let d = a;
  if (kind < OR) {
    for (; edge < end; edge++) {
      const input = block(values, item(fanin, edge));
      a = v128.and(a, v128.load(input));
      b = v128.and(b, v128.load(input, 16));
      c = v128.and(c, v128.load(input, 32));
      d = v128.and(d, v128.load(input, 48));
    }
  } else if (kind < XOR) {
    for (; edge < end; edge++) {
      const input = block(values, item(fanin, edge));
      a = v128.or(a, v128.load(input));
      b = v128.or(b, v128.load(input, 16));
      c = v128.or(c, v128.load(input, 32));
      d = v128.or(d, v128.load(input, 48));
    }
  } else {
    let unknownA = a;
    let unknownB = a;
    for (; edge < end; edge++) {
      const input = block(values, item(fanin, edge));
      a = v128.xor(a, v128.load(input));
      b = v128.xor(b, v128.load(input, 16));
      c = v128.xor(c, v128.load(input, 32));
      d = v128.xor(d, v128.load(input, 48));
      unknownA = v128.or(unknownA, v128.xor(v128.load(input), v128.load(input, 32)));
      unknownB = v128.or(unknownB, v128.xor(v128.load(input, 16), v128.load(input, 48)));
    }
    if (ternary) {
      a = v128.andnot(a, unknownA);
      b = v128.andnot(b, unknownB);
      c = v128.or(c, unknownA);
      d = v128.or(d, unknownB);
    }
  }
  const flip = i32x4.splat(-(<i32>(kind & 1)));
  const swap = (<usize>(kind & ternary)) << 5;
  v128.store(result + swap, v128.xor(a, flip));
  v128.store(result + swap, v128.xor(b, flip), 16);
  v128.store(result + (swap ^ HALF), v128.xor(c, flip));
  v128.store(result + (swap ^ HALF), v128.xor(d, flip), 16);
}

export function simulateGood(size: i32): void {
  memory.fill(reachOwner, 0, 4 * (reachMask + 1));
  for (let gate = 0; gate < size; gate++) {
    if (load<u8>(kinds + gate) < INPUT) evaluate(gate, block(values, gate));
  }
}

/** Keeps in `mask` the patterns in which the other inputs of the edge's gate let it through. */
function keepSensitised(mask: usize, through: i32): void {
  const gate = item(edgeGate, through);
  const kind = <u32>load<u8>(kinds + gate);
  if (kind >= XOR && !ternary) return;
  for (let edge = item(faninStart, gate); edge < item(faninStart, gate + 1); edge++) {
    if (edge == through) continue;
    const side = block(values, item(fanin, edge));
    if (kind < XOR) {
      keep(mask, side, i32x4.splat(kind < OR ? 0 : -1));
      continue;
    }
    for (let at: usize = 0; at < HALF; at += 16) {
      const unknown = v128.xor(v128.load(side + at), v128.load(side + at, HALF));
      v128.store(mask + at, v128.andnot(v128.load(mask + at), unknown));
    }
  }
}

function reachOf(first: i32): usize {
  let depth = 0;
  let gate = first;
  while (item(onlyEdge, gate) >= 0 && item(reachOwner, gate & reachMask) != ~gate) {
    setItem(stack, depth++, gate);
    gate = item(edgeGate, item(onlyEdge, gate));
  }
  let known = item(onlyEdge, gate) < 0 ? masks : block(reach, gate & reachMask);
  while (depth > 0) {
    gate = item(stack, --depth);
    copy(block(reach, gate & reachMask), known);
    known = block(reach, gate & reachMask);
    keepSensitised(known, item(onlyEdge, gate));
    setItem(reachOwner, gate & reachMask, ~gate);
  }
  return known;
}

/** Returns how many gates were not in the queue yet. */
function scheduleFanout(gate: i32): i32 {
  let added = 0;
  const end = item(fanoutStart, gate + 1);
  for (let index = item(fanoutStart, gate); index < end; index++) {
    const sink = item(fanoutGates, index);
    const word = queueWords + ((<usize>(sink >> 6)) << 3);
    const summary = queueSummary + ((<usize>(sink >> 12)) << 3);
    const bits = load<u64>(word);
    added += <i32>(~(bits >> sink) & 1);
    store<u64>(word, bits | ((<u64>1) << sink));
    store<u64>(summary, load<u64>(summary) | ((<u64>1) << (sink >> 6)));
  }
  return added;
}

/** Gives a gate the value `result` in the unseen patterns, and says whether that changed it. */
function update(value: usize, result: usize, unseen: usize, saved: usize): bool {
  const a = v128.and(v128.xor(v128.load(value), v128.load(result)), v128.load(unseen));
  const b = v128.and(v128.xor(v128.load(value, 16), v128.load(result, 16)), v128.load(unseen, 16));
  const c = v128.and(v128.xor(v128.load(value, 32), v128.load(result, 32)), v128.load(unseen, 32));
  const d = v128.and(v128.xor(v128.load(value, 48), v128.load(result, 48)), v128.load(unseen, 48));
  if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) return false;
  copy(saved, value);
  v128.store(value, v128.xor(v128.load(value), a));
  v128.store(value, v128.xor(v128.load(value, 16), b), 16);
  v128.store(value, v128.xor(v128.load(value, 32), c), 32);
  v128.store(value, v128.xor(v128.load(value, 48), d), 48);
  return true;
}

/** Inverts a stem in the `unseen` patterns, and clears those in which an output shows it. */
function propagate(stem: i32, unseen: usize): void {
  const result = masks + 3 * BLOCK;
  for (let at: usize = 0; at < BLOCK; at += 16) {
    v128.store(result + at, v128.not(v128.load(block(values, stem) + at)));
  }
  let changed = 0;
  let pending = 0;
  let finished = false;
  let summary = queueSummary + ((<usize>(stem >> 12)) << 3);
  for (let gate = stem; ;) {
    const saved = block(savedValues, changed);
    if (!finished && update(block(values, gate), result, unseen, saved)) {
      setItem(stack, changed++, gate);
      pending += scheduleFanout(gate);
      if (load<u8>(observed + gate)) {
        for (let at: usize = 0; at < BLOCK; at += 16) {
          v128.store(
            result + at,
            v128.xor(v128.load(saved + at), v128.load(block(values, gate) + at)),
          );
        }
        fold(result);
        keep(unseen, result, i32x4.splat(-1));
        finished = isEmpty(unseen);
      }
    }
    if (pending-- == 0) break;
    while (load<u64>(summary) == 0) summary += 8;
    const words = load<u64>(summary);
    const word = ((<i32>(summary - queueSummary)) << 3) + <i32>ctz(words);
    const bits = load<u64>(queueWords + ((<usize>word) << 3));
    store<u64>(queueWords + ((<usize>word) << 3), bits & (bits - 1));
    if ((bits & (bits - 1)) == 0) store<u64>(summary, words & (words - 1));
    gate = (word << 6) + <i32>ctz(bits);
    if (!finished) evaluate(gate, result);
  }
  while (changed-- > 0) copy(block(values, item(stack, changed)), block(savedValues, changed));
}

/** The patterns in which a target changes its stem; false when there are none. */
function excite(target: i32, mask: usize): bool {
  const gate = item(targetGate, target);
  const edge = item(targetEdge, target);
  const stuck = i32x4.splat(-(<i32>load<u8>(targetStuck + target)));
  const condition = item(targetCondition, target);
  copy(mask, masks);
  keep(mask, block(values, edge < 0 ? gate : item(fanin, edge)), stuck);
  if (condition >= 0) keep(mask, block(values, condition), v128.not(stuck));
  if (edge >= 0) keepSensitised(mask, edge);
  if (isEmpty(mask)) return false;
  keep(mask, reachOf(gate), i32x4.splat(0));
  fold(mask);
  return !isEmpty(mask);
}

/**
 * Simulates the `count` targets in `list`, in which those of one stem should stand together. Moves
 * the detected ones to its front, with their patterns in `found`, and returns their number.
 */
export function detect(list: usize, count: i32, found: usize): i32 {
  const wanted = masks + BLOCK;
  const unseen = masks + 2 * BLOCK;
  let detected = 0;
  for (let next = 0; next < count;) {
    const stem = item(stems, item(targetGate, item(list, next)));
    let excited = detected;
    for (let at: usize = 0; at < BLOCK; at += 16) v128.store(wanted + at, i32x4.splat(0));
    for (; next < count && item(stems, item(targetGate, item(list, next))) == stem; next++) {
      const mask = block(found, excited);
      if (!excite(item(list, next), mask)) continue;
      setItem(list, excited++, item(list, next));
      for (let at: usize = 0; at < BLOCK; at += 16) {
        v128.store(wanted + at, v128.or(v128.load(wanted + at), v128.load(mask + at)));
      }
    }
    if (excited == detected) continue;
    copy(unseen, wanted);
    propagate(stem, unseen);
    for (let index = detected; index < excited; index++) {
      keep(block(found, index), unseen, i32x4.splat(-1));
      if (isEmpty(block(found, index))) continue;
      copy(block(found, detected), block(found, index));
      setItem(list, detected++, item(list, index));
    }
  }
  return detected;
}

const LOW_BITS: u64 = 0x0101010101010101;

/**
 * Sets eight patterns, the `group`th eight of the block, on the `count` gates in `gates`. `rows`
 * holds them as bytes of 0, 1 or X, a row every `stride` bytes, which is a multiple of eight.
 */
export function pack(rows: usize, stride: usize, gates: usize, count: i32, group: usize): void {
  for (let first = 0; first < count; first += 8) {
    let sure: u64 = 0;
    let unknown: u64 = 0;
    for (let row: usize = 0; row < 8; row++) {
      const bytes = load<u64>(rows + row * stride + first);
      sure |= (bytes & LOW_BITS) << row;
      unknown |= ((bytes >> 1) & LOW_BITS) << row;
    }
    for (let index = first; index < min(count, first + 8); index++, sure >>= 8, unknown >>= 8) {
      const value = block(values, item(gates, index)) + group;
      store<u8>(value, <u8>sure);
      if (ternary) store<u8>(value, <u8>(sure | unknown), HALF);
    }
  }
}

/** The reverse of `pack`. */
export function unpack(rows: usize, stride: usize, gates: usize, count: i32, group: usize): void {
  for (let first = 0; first < count; first += 8) {
    let sure: u64 = 0;
    let unknown: u64 = 0;
    for (let index = min(count, first + 8) - 1; index >= first; index--) {
      const value = block(values, item(gates, index)) + group;
      sure = (sure << 8) | load<u8>(value);
      if (ternary) unknown = (unknown << 8) | (load<u8>(value) ^ load<u8>(value, HALF));
    }
    for (let row: usize = 0; row < 8; row++) {
      const bytes = ((sure >> row) & LOW_BITS) | (((unknown >> row) & LOW_BITS) << 1);
      store<u64>(rows + row * stride + first, bytes);
    }
  }
}
