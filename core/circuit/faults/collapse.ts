/** The faults of a design, and their equivalence classes. */
import { DftError } from "../../errors.js";
import { IntList } from "../../math/int-list.js";
import { connectivityOf, pinsOfNet } from "../../model/connectivity.js";
import { effectOf, siteName, siteOf, STUCK_AT } from "../../model/faults.js";
import type { Effect, FaultList, FaultModel, FaultSet } from "../../model/faults.js";
import { cellOf, cellPinOf } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import { controllingValue, fanoutOf, INPUT, INVERTED, OUTPUT_SLOT, XOR } from "../circuit.js";
import type { Circuit } from "../circuit.js";
import { endpointsOf, type LogicModel } from "../logic-model.js";

/** Faults on the lines of a circuit: entry `i` holds an input or the output of a gate at a value. */
export interface LineFaults {
  readonly gate: Int32Array;
  /** The input's position, or `OUTPUT_SLOT`. */
  readonly slot: Int32Array;
  readonly stuck: Uint8Array;
}

/** A `Condition` on the logic model's circuit. */
export interface GateCondition {
  readonly gate: number;
  readonly value: number;
  readonly earlier?: boolean;
}

/** Faults with their equivalence classes, before any is graded. */
export interface CollapsedFaults extends FaultSet, Pick<FaultModel, "constraints"> {
  readonly faultClass: Int32Array;
  /** The fault that stands for each class, on the logic model's circuit. */
  readonly classes: LineFaults;
  /** When the fault that stands for a class acts; always, if the list is empty. */
  conditionsOf(faultClass: number): readonly GateCondition[];
  /** Some fault depends on values of the cycle in which it acts. */
  readonly isConditional: boolean;
}

/** The gate and slot at which a site's faults sit. */
export function lineOfSite(logic: LogicModel, site: number): [gate: number, slot: number] {
  if (site >= 0) return [logic.pinGate[site], logic.pinSlot[site]];
  const { input, output } = logic.ports[~site];
  return [output >= 0 ? output : input, OUTPUT_SLOT];
}

/** The gate whose value a line carries. */
export function sourceOfLine({ faninStart, fanin }: Circuit, gate: number, slot: number): number {
  return slot === OUTPUT_SLOT ? gate : fanin[faninStart[gate] + slot];
}

/** Every signal pin of every logic cell, and every port that is connected to any logic. */
function listSites(logic: LogicModel, omitClock: boolean): Int32Array {
  const { netlist, pinGate } = logic;
  const { start } = fanoutOf(logic.circuit);
  const omitted = new Set<number>();
  const sites = new IntList();
  for (const { index, net } of portBits(netlist)) {
    const { input, output } = logic.ports[index];
    if (output < 0 && start[input] === start[input + 1]) continue;
    const pins = omitClock && output < 0 ? [...pinsOfNet(netlist, net)] : [];
    if (pins.length > 0 && pins.every((pin) => isClockPin(logic, pin))) omitted.add(net);
    else sites.push(~index);
  }
  for (let pin = 0; pin < pinGate.length; pin++) {
    if (pinGate[pin] >= 0 && !omitted.has(netlist.pinNet[pin])) sites.push(pin);
  }
  return sites.toArray();
}

function isClockPin({ netlist }: LogicModel, pin: number): boolean {
  const instance = connectivityOf(netlist).pinInstance[pin];
  const { name } = cellPinOf(netlist, instance, pin);
  return cellOf(netlist, instance).states.some(
    ({ clock }) => clock.kind === "variable" && clock.name === name,
  );
}

/**
 * Lines are the gates' outputs, then the edges, and the fault on line `l` at value `v` is 2l + v.
 * Returns for each fault its equivalent farthest downstream.
 */
function lastEquivalents(logic: LogicModel, throughGates: boolean): Int32Array {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const { start, edges } = fanoutOf(logic.circuit);
  const isEndpoint = new Uint8Array(size);
  for (const gate of endpointsOf(logic)) isEndpoint[gate] = 1;

  const last = new Int32Array(2 * (size + fanin.length));
  for (let gate = size - 1; gate >= 0; gate--) {
    const single = start[gate + 1] - start[gate] === 1 && !isEndpoint[gate];
    const width = faninStart[gate + 1] - faninStart[gate];
    for (let value = 0; value < 2; value++) {
      last[2 * gate + value] = single
        ? last[2 * (size + edges[start[gate]]) + value]
        : 2 * gate + value;
    }
    if (kind[gate] >= INPUT) continue;
    for (let value = 0; value < 2; value++) {
      const controls = kind[gate] < XOR && value === controllingValue(kind[gate]);
      const merges = width === 1 || (controls && throughGates);
      const output = last[2 * gate + (value ^ (kind[gate] & INVERTED))];
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
        last[2 * (size + edge) + value] = merges ? output : 2 * (size + edge) + value;
      }
    }
  }
  return last;
}

function brokenModel({ name }: FaultModel, flaw: string): DftError {
  return new DftError("bad-fault-model", { message: `the fault model \`${name}\` ${flaw}.` });
}

/** Whether a gate's value can depend on that of an earlier one, or is that. */
function follows({ faninStart, fanin }: Circuit, gate: number, earlier: number): boolean {
  const cone = new Set([gate]);
  for (const each of cone)
    for (let edge = faninStart[each]; each > earlier && edge < faninStart[each + 1]; edge++)
      cone.add(fanin[edge]);
  return cone.has(earlier);
}

function listFaults(logic: LogicModel, model: FaultModel, omitClock: boolean): FaultSet {
  const { name, atSpeed, faults } = model;
  const set = { model: name, atSpeed, sites: listSites(logic, omitClock) };
  if (typeof faults !== "function") return { ...set, effects: faults };
  const faultSite = new IntList();
  const effects: Effect[] = [];
  for (const site of set.sites) {
    for (const effect of faults(logic.netlist, site)) {
      faultSite.push(site);
      effects.push(effect);
    }
  }
  if (effects.length === 0 && set.sites.length > 0)
    throw brokenModel(model, "lists no fault in this design");
  return { ...set, effects, faultSite: faultSite.toArray() };
}

/** In place of a condition's gate: the faulty line. Its value is then 0 for the one it is held at. */
const OWN_LINE = -1;

/** The conditions of an effect in a form that stays the same as the fault moves past inverters. */
function shapeOf(logic: LogicModel, model: FaultModel, effect: Effect): GateCondition[] {
  return (effect.when ?? []).map(({ site, value, earlier }) => {
    const line = site === undefined ? undefined : lineOfSite(logic, site);
    if (line && !(line[0] >= 0)) throw brokenModel(model, "has a condition on no signal pin");
    if (earlier && !model.atSpeed)
      throw brokenModel(model, "has an `earlier` condition, and is not `atSpeed`");
    return line
      ? { gate: sourceOfLine(logic.circuit, ...line), value, earlier }
      : { gate: OWN_LINE, value: value ^ effect.value, earlier };
  });
}

/**
 * Merges a fault with its equivalent further downstream. One with conditions merges only through
 * buffers and inverters. `omitClock` leaves out a clock that a reader made up, for a design whose
 * flip-flops are not part of the test.
 */
export function collapseFaults(
  logic: LogicModel,
  model = STUCK_AT,
  omitClock = false,
): CollapsedFaults {
  const { circuit } = logic;
  const { size, faninStart } = circuit;
  const set = listFaults(logic, model, omitClock);
  const effects = set.effects!;

  const shapes: GateCondition[][] = [];
  const shapeNumbers = new Map<string, number>();
  const shapeOfEffect = effects.map((effect) => {
    const shape = shapeOf(logic, model, effect);
    const key = JSON.stringify(shape);
    if (!shapeNumbers.has(key)) shapeNumbers.set(key, shapes.push(shape) - 1);
    return shapeNumbers.get(key)!;
  });
  const [plain, conditional] = [true, false].map((isPlain) =>
    shapes.some(({ length }) => (length === 0) === isPlain) ? lastEquivalents(logic, isPlain) : [],
  );

  // Most models have one shape, and an array is much faster than a map.
  const classOf = new Int32Array(2 * (size + circuit.fanin.length)).fill(-1);
  const otherClasses = new Map<number, number>();
  const [representatives, classShape] = [new IntList(), new IntList()];
  const faultClass = new Int32Array(effects.length * (set.faultSite ? 1 : set.sites.length));
  for (let fault = 0; fault < faultClass.length; fault++) {
    const [gate, slot] = lineOfSite(logic, siteOf(set, fault));
    const line = slot === OUTPUT_SLOT ? gate : size + faninStart[gate] + slot;
    const shape = shapeOfEffect[fault % effects.length];
    for (const each of shapes[shape]) {
      const read = each.gate === OWN_LINE ? sourceOfLine(circuit, gate, slot) : each.gate;
      if (!each.earlier && follows(circuit, read, gate))
        throw brokenModel(
          model,
          `gives a fault on ${siteName(logic.netlist, siteOf(set, fault))} a condition that the fault itself can change`,
        );
    }
    const last = (shapes[shape].length > 0 ? conditional : plain)[
      2 * line + effectOf(set, fault).value
    ];
    const key = shape * classOf.length + last;
    faultClass[fault] = shape === 0 ? classOf[key] : (otherClasses.get(key) ?? -1);
    if (faultClass[fault] >= 0) continue;
    faultClass[fault] = representatives.push(last);
    classShape.push(shape);
    if (shape === 0) classOf[key] = faultClass[fault];
    else otherClasses.set(key, faultClass[fault]);
  }

  const { edgeGate } = fanoutOf(circuit);
  const lines = representatives.toArray().map((fault) => fault >> 1);
  const gate = lines.map((line) => (line < size ? line : edgeGate[line - size]));
  const slot = lines.map((line, each) =>
    line < size ? OUTPUT_SLOT : line - size - faninStart[gate[each]],
  );
  const stuck = new Uint8Array(representatives.toArray().map((fault) => fault & 1));
  return {
    ...set,
    constraints: model.atSpeed ? model.constraints : undefined,
    faultClass,
    classes: { gate, slot, stuck },
    isConditional: shapes.some((shape) => shape.some(({ earlier }) => !earlier)),
    conditionsOf: (each) =>
      shapes[classShape.items[each]].map((condition) =>
        condition.gate === OWN_LINE
          ? {
              ...condition,
              gate: sourceOfLine(circuit, gate[each], slot[each]),
              value: condition.value ^ stuck[each],
            }
          : condition,
      ),
  };
}

/** The faults with the status and first pattern of their classes. */
export function faultListOf(
  { model, atSpeed, sites, effects, faultSite, faultClass }: CollapsedFaults,
  classStatus: Uint8Array,
  firstPatternOf: (faultClass: number) => number,
): FaultList {
  const status = new Uint8Array(faultClass.length);
  const firstPattern = new Int32Array(faultClass.length);
  for (let fault = 0; fault < faultClass.length; fault++) {
    status[fault] = classStatus[faultClass[fault]];
    firstPattern[fault] = firstPatternOf(faultClass[fault]);
  }
  return { model, atSpeed, sites, effects, faultSite, faultClass, status, firstPattern };
}
