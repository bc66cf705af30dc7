/** Faults that disturb shifting. Capture patterns cannot be trusted with them, and need not be. */
import type { Architecture } from "../../model/architecture.js";
import { BLOCKED, DETECTED, effectOf, IMPLIED, siteOf } from "../../model/faults.js";
import { X } from "../../model/logic.js";
import { portOf } from "../../model/ports.js";
import { controllingValue, OUTPUT_SLOT, XOR } from "../circuit.js";
import { lineOfSite, type CollapsedFaults } from "../faults/collapse.js";
import { logicInShift } from "../held-logic.js";
import { bitIndex, type LogicModel } from "../logic-model.js";
import { captureClockPaths } from "./domains.js";

/** A line's part in shifting; a higher one overrides a lower. */
const NONE = 0;
/** One of several lines that hold a control steady: changing it alone may or may not matter. */
const BACKUP = 1;
const CONTROL = 2;
const DATA = 3;

/** In place of a status: the fault leaves shifting alone, and is for test generation to decide. */
export const UNDECIDED = 255;

/** Returns the status that shifting gives a stuck-at fault on a line of the logic model. */
export function shiftStatusOf(
  logic: LogicModel,
  architecture: Architecture,
): (gate: number, slot: number, stuck: number) => number {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const { values } = logicInShift(logic, architecture.protocol);
  const gateRole = new Uint8Array(size);
  const edgeRole = new Uint8Array(fanin.length);
  const pending: number[] = [];
  function raise(gate: number, role: number): void {
    if (gate < 0 || role <= gateRole[gate]) return;
    gateRole[gate] = role;
    pending.push(gate);
  }

  for (const { instance, state } of architecture.cells) {
    const bit = logic.bits[bitIndex(logic, instance, state)];
    raise(bit.next, DATA);
    for (const control of [bit.clock, bit.clear, bit.preset]) raise(control, CONTROL);
  }
  for (const { port } of architecture.outputs)
    raise(logic.ports[portOf(logic.netlist, port).index].output, DATA);

  for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
    const role = gateRole[gate];
    const bit = logic.bits[logic.bitOfGate.get(gate) ?? -1];
    if (bit && values[gate] !== X) {
      raise(bit.next, role);
      raise(bit.clock, role);
    }
    const inputs = fanin.subarray(faninStart[gate], faninStart[gate + 1]);
    const controls = (input: number): boolean =>
      kind[gate] < XOR && values[input] === controllingValue(kind[gate]);
    const controlling = inputs.filter(controls).length;
    inputs.forEach((input, slot) => {
      if (controlling > 0 && !controls(input)) return;
      const limit = controlling > 1 ? BACKUP : values[input] === X ? DATA : CONTROL;
      const edge = faninStart[gate] + slot;
      edgeRole[edge] = Math.max(edgeRole[edge], Math.min(role, limit));
      raise(input, edgeRole[edge]);
    });
  }

  // A stuck clock that only capture uses may give an edge at any change of mode.
  const onClockPath =
    architecture.cells.length > 0 ? captureClockPaths(logic, architecture.protocol) : [];
  return (gate, slot, stuck) => {
    const edge = faninStart[gate] + slot;
    const role = slot === OUTPUT_SLOT ? gateRole[gate] : edgeRole[edge];
    const source = slot === OUTPUT_SLOT ? gate : fanin[edge];
    if (role === NONE || values[source] === stuck)
      return onClockPath[gate] && onClockPath[source] ? BLOCKED : UNDECIDED;
    return role === DATA ? DETECTED : role === CONTROL ? IMPLIED : BLOCKED;
  };
}

/** By class: the best status that shifting gives any of its faults, or `UNDECIDED`. */
export function classShiftStatus(
  logic: LogicModel,
  architecture: Architecture,
  faults: CollapsedFaults,
): Uint8Array {
  const status = new Uint8Array(faults.classes.gate.length).fill(UNDECIDED);
  if (faults.atSpeed) return status;
  const statusOf = shiftStatusOf(logic, architecture);
  faults.faultClass.forEach((faultClass, fault) => {
    const { value, when } = effectOf(faults, fault);
    if (when?.length) return;
    const [gate, slot] = lineOfSite(logic, siteOf(faults, fault));
    status[faultClass] = Math.min(status[faultClass], statusOf(gate, slot, value));
  });
  return status;
}
