/** Faults that disturb shifting. Capture patterns cannot be trusted with them, and need not be. */
import type { Architecture } from "../../model/architecture.js";
import { BLOCKED, DETECTED, effectOf, IMPLIED, siteOf } from "../../model/faults.js";
import { X } from "../../model/logic.js";
import { derived } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import type { Protocol } from "../../model/test-rules.js";
import { controllingValue, OUTPUT_SLOT, XOR } from "../circuit.js";
import { actsAtTimes, type CollapsedFaults } from "../faults/collapse.js";
import { ALWAYS, lineOfSite } from "../faults/conditions.js";
import { logicInShift } from "../held-logic.js";
import { bitIndex, type LogicModel } from "../logic-model.js";
import { captureClockPaths, followingClocks } from "./domains.js";
import { chainStopper } from "./stopped-chains.js";
import { asynchronousLines } from "../dependence.js";

/** A line's part in shifting; a higher one overrides a lower. */
const NONE = 0;
/** One of several lines that hold a control steady: changing it alone may or may not matter. */
const BACKUP = 1;
const CONTROL = 2;
const DATA = 3;

/** In place of a status: the fault leaves shifting alone, and is for test generation to decide. */
export const UNDECIDED = 255;

/** In place of a status: the fault changes a scan control, yet a chain test may pass with it. */
export const STEERS = 254;

/** A stuck-at fault on an input or the output of a gate of the logic model. */
export interface StuckLine {
  readonly gate: number;
  readonly slot: number;
  readonly stuck: number;
}

type LineStatus = (gate: number, slot: number, stuck: number) => number;

function findShiftStatus(logic: LogicModel, architecture: Architecture): LineStatus {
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

  const stages = architecture.cells.map(
    ({ instance, state }) => logic.bits[bitIndex(logic, instance, state)],
  );
  const scanOuts = architecture.outputs.map(
    ({ port }) => logic.ports[portOf(logic.netlist, port).index].output,
  );
  for (const bit of stages) {
    raise(bit.next, DATA);
    for (const control of [bit.clock, bit.clear, bit.preset]) raise(control, CONTROL);
  }
  for (const gate of scanOuts) raise(gate, DATA);

  for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
    const role = gateRole[gate];
    const bit = logic.bits[logic.bitOfGate.get(gate) ?? -1];
    if (bit?.kind === "latch" && values[gate] !== X) {
      raise(bit.next, role);
      raise(bit.clock, role);
    }
    const deciding = kind[gate] < XOR ? controllingValue(kind[gate]) : -1;
    let controlling = 0;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      controlling += Number(values[fanin[edge]] === deciding);
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const input = fanin[edge];
      if (controlling > 0 && values[input] !== deciding) continue;
      const limit = controlling > 1 ? BACKUP : values[input] === X ? DATA : CONTROL;
      edgeRole[edge] = Math.max(edgeRole[edge], Math.min(role, limit));
      raise(input, edgeRole[edge]);
    }
  }

  // A stuck clock that only capture uses may give an edge at any change of mode.
  const onClockPath =
    architecture.cells.length > 0 ? captureClockPaths(logic, architecture.protocol) : [];
  const stopsChain = chainStopper(logic, values, stages, scanOuts);
  return (gate, slot, stuck) => {
    const edge = faninStart[gate] + slot;
    const role = slot === OUTPUT_SLOT ? gateRole[gate] : edgeRole[edge];
    const source = slot === OUTPUT_SLOT ? gate : fanin[edge];
    if (role === NONE || values[source] === stuck)
      return onClockPath[gate] && onClockPath[source] ? BLOCKED : UNDECIDED;
    if (role === CONTROL) return stopsChain(gate, slot, stuck) ? IMPLIED : STEERS;
    return role === DATA ? DETECTED : BLOCKED;
  };
}

const analyses = derived((logic: LogicModel) =>
  derived((architecture: Architecture) => {
    const statusOf = findShiftStatus(logic, architecture);
    const steering: StuckLine[] = [];
    const sites = architecture.cells.length > 0 ? logic.pinGate.length : -logic.ports.length;
    for (let site = -logic.ports.length; site < sites; site++) {
      const [gate, slot] = lineOfSite(logic, site);
      for (const stuck of gate < 0 ? [] : [0, 1])
        if (statusOf(gate, slot, stuck) === STEERS) steering.push({ gate, slot, stuck });
    }
    return { statusOf, steering };
  }),
);

/** Returns the status that shifting surely gives a stuck-at fault on a line of the logic model. */
export function shiftStatusOf(logic: LogicModel, architecture: Architecture): LineStatus {
  return analyses(logic)(architecture).statusOf;
}

/** The faults on pins and ports that have the status `STEERS`. */
export function steeringFaults(
  logic: LogicModel,
  architecture: Architecture,
): readonly StuckLine[] {
  return analyses(logic)(architecture).steering;
}

/** The classes that have a fault without conditions among these. */
export function classesOnLines(
  logic: LogicModel,
  faults: CollapsedFaults,
  lines: readonly StuckLine[],
): number[] {
  const { size, faninStart } = logic.circuit;
  const keyOf = (gate: number, slot: number, stuck: number): number =>
    2 * (slot === OUTPUT_SLOT ? gate : size + faninStart[gate] + slot) + stuck;
  const keys = new Set(lines.map(({ gate, slot, stuck }) => keyOf(gate, slot, stuck)));
  const classes = new Set<number>();
  faults.faultClass.forEach((faultClass, fault) => {
    const { value, when } = effectOf(faults, fault);
    if (!when?.length && keys.has(keyOf(...lineOfSite(logic, siteOf(faults, fault)), value)))
      classes.add(faultClass);
  });
  return [...classes];
}

/**
 * The classes with conditions whose effect hangs on a race, so that no test is sure of them. They can make a clock, set or
 * reset pin glitch, or come and go with a clock's edge.
 */
export function racingClasses(
  logic: LogicModel,
  protocol: Protocol,
  faults: CollapsedFaults,
): number[] {
  if (!actsAtTimes(faults)) return [];
  const [isAsynchronous, isClocked] = [asynchronousLines(logic), followingClocks(logic, protocol)];
  return [...faults.classes.gate.keys()].filter((each) => {
    const ways = faults.waysOf(each);
    if (ways === ALWAYS) return false;
    return (
      isAsynchronous[faults.classes.gate[each]] ||
      ways.some((way) => way.some(({ gate }) => isClocked[gate]))
    );
  });
}

/** By class: the best status that shifting surely gives any of its faults, or `UNDECIDED`. */
export function classShiftStatus(
  logic: LogicModel,
  architecture: Architecture,
  faults: CollapsedFaults,
): Uint8Array {
  const status = new Uint8Array(faults.classes.gate.length).fill(UNDECIDED);
  if (faults.atSpeed) return status;
  for (const each of racingClasses(logic, architecture.protocol, faults)) status[each] = BLOCKED;
  const statusOf = shiftStatusOf(logic, architecture);
  faults.faultClass.forEach((faultClass, fault) => {
    const { value, when } = effectOf(faults, fault);
    if (when?.length) return;
    const [gate, slot] = lineOfSite(logic, siteOf(faults, fault));
    const given = statusOf(gate, slot, value);
    status[faultClass] = Math.min(status[faultClass], given === STEERS ? BLOCKED : given);
  });
  return status;
}
