/** Turns a cycle model into straight-line code for one mode and one group of faults. */
import { INPUT, INVERTED, OR, OUTPUT_SLOT, UNKNOWN, XOR } from "../../circuit/circuit.js";
import type { Circuit } from "../../circuit/circuit.js";
import type { CycleModel } from "../../circuit/cycle-model.js";
import type { GateCondition } from "../../circuit/faults/conditions.js";
import { addToGroup } from "../../math/group-by.js";
import { IntList } from "../../math/int-list.js";
import { X } from "../../model/logic.js";
import type { CycleMode } from "./cycle-modes.js";
import { takeDelayLines } from "./delay-lines.js";
import { ModeLogic, NO_BEARING, ON_DATA } from "./mode-logic.js";
import { FALSE, Network, TRUE } from "./network.js";

export const LANES = 256;
export const SLOT_BYTES = 64;
const HALF_BYTES = SLOT_BYTES / 2;

const UNKNOWN_SLOT = 1;
const NO_GATE = -2;
/** Slot `FIRST_MASK_SLOT + lane` is 0 in that lane and 1 in all others. */
export const FIRST_MASK_SLOT = 2;
export const FIRST_STATE_SLOT = FIRST_MASK_SLOT + LANES;

/**
 * The slots of the states, and then of the other input gates. After the flip-flops comes one more
 * state for each way of a fault, which is 1 in the lanes where the last cycle launched that.
 */
export interface SlotMap {
  readonly slotOfGate: ReadonlyMap<number, number>;
  /** The number of states of both kinds, and of all slots. */
  readonly states: number;
  readonly count: number;
}

function launchStates({ faults }: CycleModel): number {
  return faults.atSpeed ? faults.mostWays : 0;
}

export function slotMapOf(model: CycleModel): SlotMap {
  const { states, inputs, drives, pulses } = model;
  const gates = [
    ...states,
    ...new Int32Array(launchStates(model)).fill(NO_GATE),
    ...[...inputs, ...drives, ...pulses].filter((gate) => gate >= 0),
  ];
  return {
    slotOfGate: new Map(gates.map((gate, index) => [gate, FIRST_STATE_SLOT + index])),
    states: states.length + launchStates(model),
    count: FIRST_STATE_SLOT + gates.length,
  };
}

export interface Code {
  /** As `runOperations` takes them: the logic, and from `logicWords` on the change of state. */
  readonly operations: Int32Array;
  readonly logicWords: number;
  /** By output: the address of its value once the logic has run. */
  readonly outputs: Int32Array;
  readonly slots: number;
  /** As `moveLines` takes them. The operations leave all but their first stages alone. */
  readonly lines: Int32Array;
  /**
   * Code that leaves out the flip-flops which only pass data on, towards no compared output and no
   * loop. A long step can run it, since its last `settling` cycles alone decide what they hold.
   */
  readonly lean?: { readonly code: Code; readonly settling: number };
}

/** Writes the literals of some gates, or of all. `forced` puts the faults on the lines of a gate that has any. */
function foldGates(
  { size, kind, faninStart, fanin }: Circuit,
  gates: Int32Array | undefined,
  network: Network,
  literals: Int32Array,
  isFaulty: Uint8Array,
  forced: (gate: number, line: number, literal: number) => number,
  inputLiteral: (gate: number) => number,
): void {
  for (let index = 0, count = gates?.length ?? size; index < count; index++) {
    const gate = gates ? gates[index] : index;
    const type = kind[gate];
    const hasFaults = isFaulty[gate] === 1;
    const dual = Number((type & ~INVERTED) === OR);
    let value = type >= XOR ? FALSE : TRUE;
    for (let edge = faninStart[gate], end = faninStart[gate + 1]; edge < end; edge++) {
      const input = hasFaults ? forced(gate, edge, literals[fanin[edge]]) : literals[fanin[edge]];
      value = type >= XOR ? network.xor(value, input) : network.and(value, input ^ dual);
    }
    if (type < INPUT) value ^= dual ^ (type & INVERTED);
    else value = type === UNKNOWN ? 2 * UNKNOWN_SLOT : inputLiteral(gate);
    literals[gate] = value;
    if (hasFaults) literals[gate] = forced(gate, ~gate, value);
  }
}

/** The literal of every gate, with the fault of each lane forced on its lines; and of the launched lanes. With `part`, only of its gates. */
function foldCircuit(
  model: CycleModel,
  slots: SlotMap,
  mode: CycleMode,
  faults: Int32Array,
  network: Network,
  part?: ModeLogic,
): { literals: Int32Array; launched: Int32Array } {
  const { size, faninStart } = model.circuit;
  const { classes, atSpeed, isConditional } = model.faults;
  const literals = part ? part.literals.slice() : new Int32Array(size);
  const lanesOfLine = new Map<number, number[]>();
  const isFaulty = new Uint8Array(size);

  const inLane = (lane: number): number => 2 * (FIRST_MASK_SLOT + lane) + 1;
  const meets = (way: readonly GateCondition[], earlier: boolean, start: number): number =>
    way.reduce(
      (all, each) =>
        Boolean(each.earlier) === earlier
          ? network.and(all, literals[each.gate] ^ each.value ^ 1)
          : all,
      start,
    );
  const armed = (way: number): number =>
    atSpeed ? 2 * (FIRST_STATE_SLOT + model.states.length + way) : TRUE;
  const acts = (lane: number, copy: number): number => {
    const rests = model
      .waysAt(faults[lane], copy)
      .reduce((none, way, at) => network.and(none, meets(way, false, armed(at)) ^ 1), TRUE);
    return network.and(inLane(lane), rests ^ 1);
  };
  const forced = (gate: number, line: number, literal: number): number =>
    (lanesOfLine.get(line) ?? []).reduce((value, lane) => {
      const level = classes.stuck[faults[lane]];
      const acting = atSpeed || isConditional ? acts(lane, gate) : inLane(lane);
      return network.and(value ^ level, acting ^ 1) ^ level;
    }, literal);

  const inputLiteral = (gate: number): number => {
    const constant = mode.constants.get(gate) ?? X;
    return constant === X ? 2 * slots.slotOfGate.get(gate)! : constant ^ 1;
  };
  const fold = (): void =>
    foldGates(model.circuit, part?.gates, network, literals, isFaulty, forced, inputLiteral);

  // A condition may read a gate that comes after the fault's own. It then finds the fault-free one.
  if (isConditional) fold();
  faults.forEach((fault, lane) => {
    for (const gate of !atSpeed || mode.purpose === "capture" ? model.copiesOf(fault) : []) {
      const slot = classes.slot[fault];
      addToGroup(lanesOfLine, slot === OUTPUT_SLOT ? ~gate : faninStart[gate] + slot, lane);
      isFaulty[gate] = 1;
    }
  });
  fold();

  const launched = new Int32Array(launchStates(model)).fill(FALSE);
  faults.forEach((fault, lane) => {
    for (const gate of mode.purpose === "launch" ? model.copiesOf(fault) : [])
      model.waysAt(fault, gate).forEach((way, at) => {
        launched[at] = network.and(launched[at] ^ 1, meets(way, true, inLane(lane)) ^ 1) ^ 1;
      });
  });
  return { literals, launched };
}

/** By node: the last that reads it and that an output or a result needs; 0 for none. */
function lastReaders(network: Network, results: Int32Array, outputs: Int32Array): Int32Array {
  const { firstNode } = network;
  const nodes = firstNode + network.count;
  const lastReader = new Int32Array(nodes);
  for (const root of outputs) lastReader[root >> 1] = nodes;
  for (const root of results) if (root >> 1 >= firstNode) lastReader[root >> 1] = nodes;
  for (let node = nodes - 1; node >= firstNode; node--) {
    if (lastReader[node] === 0) continue;
    lastReader[network.left(node) >> 1] ||= node;
    lastReader[network.right(node) >> 1] ||= node;
  }
  return lastReader;
}

/** Emits the nodes that are read, reusing each slot after its last reader. */
function emitLogic(
  network: Network,
  lastReader: Int32Array,
  operations: IntList,
): { addressOf: (literal: number) => number; slots: number } {
  const { firstNode } = network;
  const nodes = lastReader.length;
  const slotOf = new Int32Array(nodes);
  for (let node = 0; node < firstNode; node++) slotOf[node] = node;
  const addressOf = (literal: number): number =>
    slotOf[literal >> 1] * SLOT_BYTES + (literal & 1) * HALF_BYTES;
  const free: number[] = [];
  let slots = firstNode;
  for (let node = firstNode; node < nodes; node++) {
    if (lastReader[node] === 0) continue;
    const first = network.left(node);
    const second = network.right(node);
    if (first >> 1 >= firstNode && lastReader[first >> 1] === node) free.push(slotOf[first >> 1]);
    if (second >> 1 >= firstNode && lastReader[second >> 1] === node && second >> 1 !== first >> 1)
      free.push(slotOf[second >> 1]);
    slotOf[node] = free.pop() ?? slots++;
    operations.push(addressOf(2 * node) + network.isXor(node));
    operations.push(addressOf(first));
    operations.push(addressOf(second));
  }
  return { addressOf, slots };
}

/** Copies `sources` into the states in place, each after its readers; `spare` breaks a ring. */
function emitMoves(sources: Int32Array, spare: number, operations: IntList): void {
  const addressOf = (state: number): number => (FIRST_STATE_SLOT + state) * SLOT_BYTES;
  const readState = sources.map((address, state) => {
    const read = Math.floor(address / SLOT_BYTES) - FIRST_STATE_SLOT;
    return read >= 0 && read < sources.length && read !== state ? read : -1;
  });
  const readers = new Int32Array(sources.length);
  for (const read of readState) if (read >= 0) readers[read]++;
  function move(to: number, from: number): void {
    if (to === from) return;
    operations.push(to);
    operations.push(from);
    operations.push(from);
  }
  for (let start = 0; start < sources.length; start++) {
    for (let state = start; state >= 0 && readers[state] === 0; state = readState[state]) {
      move(addressOf(state), sources[state]);
      readers[state] = -1;
      if (readState[state] >= 0) readers[readState[state]]--;
    }
  }
  for (let start = 0; start < sources.length; start++) {
    if (readers[start] < 0) continue;
    move(spare, addressOf(start));
    for (let state = start; readers[state] >= 0; state = readState[state]) {
      const saved = spare + (sources[state] % SLOT_BYTES);
      move(addressOf(state), readState[state] === start ? saved : sources[state]);
      readers[state] = -1;
    }
  }
}

function emit(network: Network, given: Int32Array, outputs: Int32Array, isLong: boolean): Code {
  const operations = new IntList([], 3 * (network.count + given.length));
  const results = given.slice();
  const lastReader = lastReaders(network, results, outputs);
  const isRead = (state: number): boolean => lastReader[FIRST_STATE_SLOT + state] !== 0;
  const lines = new IntList();
  const { addressOf, slots } = emitLogic(network, lastReader, operations);
  for (const stages of isLong ? takeDelayLines(results, FIRST_STATE_SLOT, isRead) : []) {
    lines.push(stages.length);
    for (const literal of stages) lines.push(addressOf(literal));
  }
  const logicWords = operations.length;
  emitMoves(results.map(addressOf), slots * SLOT_BYTES, operations);
  return {
    operations: operations.toArray(),
    logicWords,
    outputs: outputs.map(addressOf),
    slots: slots + 1,
    lines: lines.toArray(),
  };
}

/**
 * By state: the most flip-flops on a path from it, itself included; 0 if it reaches an output or a
 * loop. Nodes are peeled off once nothing reads them, so that those stay.
 */
function clocksToSettle(network: Network, results: Int32Array, outputs: Int32Array): Int32Array {
  const { firstNode } = network;
  const readers = new Int32Array(firstNode + network.count);
  for (let node = firstNode; node < readers.length; node++) {
    readers[network.left(node) >> 1]++;
    readers[network.right(node) >> 1]++;
  }
  for (const literal of results) readers[literal >> 1]++;
  for (const literal of outputs) readers[literal >> 1]++;
  const following = new Int32Array(readers.length);
  const clocks = new Int32Array(results.length);
  const unread = new IntList();
  readers.forEach((count, node) => count === 0 && unread.push(node));
  function release(literal: number, length: number): void {
    following[literal >> 1] = Math.max(following[literal >> 1], length);
    if (--readers[literal >> 1] === 0) unread.push(literal >> 1);
  }
  for (let next = 0; next < unread.length; next++) {
    const node = unread.items[next];
    const state = node - FIRST_STATE_SLOT;
    if (node >= firstNode) {
      release(network.left(node), following[node]);
      release(network.right(node), following[node]);
    } else if (state >= 0 && state < results.length) {
      release(results[state], (clocks[state] = following[node] + 1));
    }
  }
  return clocks;
}

function compileWith(
  model: CycleModel,
  slotMap: SlotMap,
  mode: CycleMode,
  faults: Int32Array,
  part?: ModeLogic,
): Code {
  const network = new Network(slotMap.count, part?.gates.length ?? model.circuit.size);
  const { literals, launched } = foldCircuit(model, slotMap, mode, faults, network, part);
  const results = new Int32Array(model.results.length + launched.length);
  results.set(launched, model.results.length);
  results.set(model.results.map((gate) => literals[gate]));
  const outputs = model.outputs.map((gate, output) =>
    mode.compared[output] ? literals[gate] : 2 * UNKNOWN_SLOT,
  );
  const code = emit(network, results, outputs, mode.isLong);
  const clocks = mode.isLong
    ? clocksToSettle(network, results.subarray(0, model.results.length), outputs)
    : new Int32Array(0);
  const settling = clocks.reduce((most, each) => Math.max(most, each), 0);
  if (settling === 0) return code;
  const kept = results.map((literal, state) =>
    clocks[state] ? 2 * (FIRST_STATE_SLOT + state) : literal,
  );
  return { ...code, lean: { code: emit(network, kept, outputs, true), settling } };
}

/** A mode belongs to one model. */
const faultFree = new WeakMap<CycleMode, { part: ModeLogic; code: Code }>();

/** `faults` has the class of the fault in each lane. Groups whose faults do not bear on the mode share their code. */
export function compile(
  model: CycleModel,
  slotMap: SlotMap,
  mode: CycleMode,
  faults: Int32Array,
): Code {
  if (!faultFree.has(mode)) {
    const part = new ModeLogic(model, mode);
    faultFree.set(mode, {
      part,
      code: compileWith(model, slotMap, mode, faults.slice(0, 0), part),
    });
  }
  const { part, code } = faultFree.get(mode)!;
  const { atSpeed, isConditional } = model.faults;
  if (faults.length === 0 || (atSpeed && mode.purpose === undefined)) return code;
  if (atSpeed) return compileWith(model, slotMap, mode, faults);
  const bearing = faults.reduce((most, fault) => Math.max(most, part.bearingOf(fault)), NO_BEARING);
  if (bearing === NO_BEARING) return code;
  if (isConditional) return compileWith(model, slotMap, mode, faults);
  if (bearing === ON_DATA) return compileWith(model, slotMap, mode, faults, part);
  const isNarrow = 2 * part.gates.length < model.circuit.size;
  const own = isNarrow ? new ModeLogic(model, mode, faults) : undefined;
  return compileWith(model, slotMap, mode, faults, own);
}
