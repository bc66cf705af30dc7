/**
 * A value for every variable of the fault-free circuit, kept consistent by simulation: the pattern as it
 * stands. Its first variables after the constant are the pattern's inputs.
 */
import { capacity } from "./clauses";
import { List, Queue, Vector, vector } from "./memory";
import { inputCount } from "./problem";
import { addWork } from "./propagator";

/** By literal: 1 where it holds. */
export let holds: Vector<u8> = vector<u8>(0);
export let witnessSize: i32 = 0;
/** The variables changed since the last `keep`, in order. */
export const changes = new List();
/** A number for the present values, which no others have had. */
export let version: i32 = 0;
let keptVersion: i32 = 0;
let versions: i32 = 0;

/** By variable: its gate is an AND of these literals, or an exclusive or of two. */
let isXor: Vector<u8> = vector<u8>(0);
let operandStart: Vector<i32> = vector<i32>(0);
const operands = new List();
let readerStart: Vector<i32> = vector<i32>(0);
let readers: Vector<i32> = vector<i32>(0);
const queue = new Queue();
let needed: Vector<u8> = vector<u8>(0);
let hasMarks = false;
const wanted = new List();

export function startWitness(): void {
  isXor = vector<u8>(capacity);
  operandStart = vector<i32>(capacity + 1);
  witnessSize = 1 + inputCount;
}

/** Records the gate of the next variable, from a stretch of a list. */
export function recordGate(exclusive: bool, inputs: List, from: i32, to: i32): void {
  for (let index = from; index < to; index++) operands.push(inputs[index]);
  isXor[witnessSize++] = u8(exclusive);
  operandStart[witnessSize] = operands.length;
}

export function finishWitness(): void {
  holds = vector<u8>(2 * witnessSize);
  needed = vector<u8>(witnessSize);
  queue.reserve(witnessSize);
  readers = vector<i32>(operands.length);
  readerStart = vector<i32>(witnessSize + 2);
  for (let index = 0; index < operands.length; index++) readerStart[(operands[index] >> 1) + 2]++;
  for (let variable = 2; variable <= witnessSize; variable++)
    readerStart[variable] += readerStart[variable - 1];
  for (let variable = 0; variable < witnessSize; variable++)
    for (let index = operandStart[variable]; index < operandStart[variable + 1]; index++)
      readers[readerStart[(operands[index] >> 1) + 1]++] = variable;
}

export function isInput(variable: i32): bool {
  return <u32>(variable - 1) < <u32>inputCount;
}

/** A gate has two inputs or more. */
function evaluate(variable: i32): i32 {
  const literals = operands.items;
  const first = operandStart[variable];
  const left = <i32>holds[literals[first]];
  const right = <i32>holds[literals[first + 1]];
  let result = select<i32>(left ^ right, left & right, isXor[variable]);
  for (let index = first + 2, end = operandStart[variable + 1]; index < end; index++)
    result &= holds[literals[index]];
  return result;
}

function give(variable: i32, bit: i32): void {
  changetype<Vector<u16>>(holds)[variable] = <u16>(0x100 - 0xff * bit);
}

function toggle(variable: i32): void {
  changetype<Vector<u16>>(holds)[variable] ^= 0x101;
}

export function loadPattern(pattern: Vector<u8>): void {
  give(0, 1);
  for (let input = 0; input < inputCount; input++) give(input + 1, pattern[input] & 1);
  for (let variable = inputCount + 1; variable < witnessSize; variable++)
    give(variable, evaluate(variable));
  renewVersion();
  keep();
}

export function readPattern(pattern: Vector<u8>): void {
  for (let input = 0; input < inputCount; input++) pattern[input] = holds[2 * input + 2];
}

/** Inverts an input. The gates follow at the next `settle`. */
export function flip(variable: i32): void {
  toggle(variable);
  changes.push(variable);
  for (let index = readerStart[variable], end = readerStart[variable + 1]; index < end; index++)
    queue.add(readers[index]);
}

export function settle(): void {
  let steps = 0;
  for (; queue.count > 0; steps++) {
    const variable = queue.take();
    if (evaluate(variable) != holds[2 * variable]) flip(variable);
  }
  addWork(steps);
}

export function renewVersion(): void {
  version = ++versions;
}

export function keep(): void {
  changes.length = 0;
  keptVersion = version;
}

export function revert(): void {
  while (changes.length > 0) toggle(changes.pop());
  version = keptVersion;
}

/** The false operand of an AND that is needed anyway, or else the cheapest; -1 if all operands count. */
function decidingOperand(variable: i32, cost: Vector<f32>): i32 {
  const end = operandStart[variable + 1];
  let deciding = -1;
  let lowest: f32 = 0;
  for (let index = operandStart[variable]; index < end && !isXor[variable]; index++) {
    const input = operands[index];
    const price: f32 = needed[input >> 1] ? 0 : cost[input ^ 1];
    if (holds[input] || (deciding >= 0 && price >= lowest)) continue;
    deciding = input;
    lowest = price;
  }
  return deciding;
}

/** Marks variables whose values suffice to make the literals hold, down to the inputs. `cost` is by literal. */
export function support(literals: List, cost: Vector<f32>): Vector<u8> {
  memory.fill(changetype<usize>(needed), 0, witnessSize);
  for (let index = 0; index < literals.length; index++) needed[literals[index] >> 1] = 1;
  for (let variable = witnessSize - 1; variable > inputCount; variable--) {
    if (!needed[variable]) continue;
    const end = operandStart[variable + 1];
    const deciding = decidingOperand(variable, cost);
    if (deciding >= 0) needed[deciding >> 1] = 1;
    else
      for (let index = operandStart[variable]; index < end; index++)
        needed[operands[index] >> 1] = 1;
  }
  hasMarks = true;
  return needed;
}

function want(variable: i32, locked: Vector<i8>): void {
  if (needed[variable] || locked[2 * variable] != 0) return;
  needed[variable] = 1;
  wanted.push(variable);
  queue.add(witnessSize - 1 - variable);
}

/** The same for the inputs alone, and but for those that are `locked`. It visits only what it needs. */
export function openSupport(
  literals: List,
  cost: Vector<f32>,
  locked: Vector<i8>,
  inputs: List,
): void {
  if (hasMarks) memory.fill(changetype<usize>(needed), 0, witnessSize);
  hasMarks = false;
  inputs.length = 0;
  for (let index = 0; index < literals.length; index++) want(literals[index] >> 1, locked);
  while (queue.count > 0) {
    const variable = witnessSize - 1 - queue.take();
    if (isInput(variable)) {
      inputs.push(2 * variable + holds[2 * variable + 1]);
      continue;
    }
    const deciding = decidingOperand(variable, cost);
    if (deciding >= 0) want(deciding >> 1, locked);
    else
      for (let index = operandStart[variable]; index < operandStart[variable + 1]; index++)
        want(operands[index] >> 1, locked);
  }
  addWork(wanted.length);
  while (wanted.length > 0) needed[wanted.pop()] = 0;
}
