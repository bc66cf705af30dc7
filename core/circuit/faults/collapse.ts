/** The faults of a design, and their equivalence classes. */
import { IntList } from "../../math/int-list.js";
import { mostOf } from "../../math/sums.js";
import { connectivityOf, pinsOfNet } from "../../model/connectivity.js";
import { effectOf, siteOf, STUCK_AT } from "../../model/faults.js";
import type { Effect, FaultList, FaultModel, FaultSet } from "../../model/faults.js";
import { cellOf, cellPinOf } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import { controllingValue, fanoutOf, INPUT, INVERTED, OUTPUT_SLOT, XOR } from "../circuit.js";
import { endpointsOf, type LogicModel } from "../logic-model.js";
import {
  ALWAYS,
  brokenModel,
  checkEffect,
  isOnOwnSite,
  lineOfSite,
  sourceOfLine,
  waysAt,
  waysOfEffect,
  type Ways,
} from "./conditions.js";

/** Faults on the lines of a circuit: entry `i` holds an input or the output of a gate at a value. */
export interface LineFaults {
  readonly gate: Int32Array;
  /** The input's position, or `OUTPUT_SLOT`. */
  readonly slot: Int32Array;
  readonly stuck: Uint8Array;
}

/** Faults with their equivalence classes, before any is graded. */
export interface CollapsedFaults extends FaultSet, Pick<FaultModel, "constraints"> {
  readonly faultClass: Int32Array;
  /** The fault that stands for each class, on the logic model's circuit. */
  readonly classes: LineFaults;
  /** When the fault that stands for a class acts. */
  waysOf(faultClass: number): Ways;
  /** The most ways that a fault has. */
  readonly mostWays: number;
  /** Some fault depends on values of the cycle in which it acts. */
  readonly isConditional: boolean;
}

/** Whether some faults have conditions that any moment of a slow cycle may meet. */
export function actsAtTimes({ isConditional, atSpeed }: CollapsedFaults): boolean {
  return isConditional && !atSpeed;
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

/** What faults must share to be equivalent: their conditions. */
interface Shape {
  readonly number: number;
  /** Through all gates; through buffers and inverters, if it reads only its own line; or not at all. */
  readonly merges: "gates" | "buffers" | "never";
  readonly effect: Effect;
}

/** By effect. Values on the faulty line count relative to the one that it is held at, which stays so past inverters. */
function shapesOf(effects: readonly Effect[]): Map<Effect, Shape> {
  const [byEffect, byKey] = [new Map<Effect, Shape>(), new Map<string, Shape>()];
  for (const effect of effects) {
    if (byEffect.has(effect)) continue;
    const ways = waysOfEffect(effect);
    const isOwn = ways.every((way) => way.every(isOnOwnSite));
    const key = ways
      .map((way) =>
        way.map(({ site, pin, value, earlier = false }) =>
          [site, pin, value ^ effect.value, earlier].join(" "),
        ),
      )
      .join("\n");
    const merges = ways === ALWAYS ? "gates" : isOwn ? "buffers" : "never";
    const own = merges === "never" ? `${effect.value} ${key}` : key;
    if (!byKey.has(own)) byKey.set(own, { number: byKey.size, merges, effect });
    byEffect.set(effect, byKey.get(own)!);
  }
  return byEffect;
}

/**
 * Merges a fault with its equivalent further downstream. `omitClock` leaves out a clock that a reader made up, for a design whose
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

  const shapes = shapesOf(effects);
  const shapeOfEffect = effects.map((effect) => shapes.get(effect)!);
  const distinct = [...new Set(shapeOfEffect)];
  const [pastGates, pastBuffers] = (["gates", "buffers"] as const).map((way) =>
    distinct.some(({ merges }) => merges === way) ? lastEquivalents(logic, way === "gates") : [],
  );

  // Most models have one shape, and an array is much faster than a map.
  const classOf = new Int32Array(2 * (size + circuit.fanin.length)).fill(-1);
  const otherClasses = new Map<number, number>();
  const [representatives, firstFaults] = [new IntList(), new IntList()];
  const faultClass = new Int32Array(effects.length * (set.faultSite ? 1 : set.sites.length));
  for (let fault = 0; fault < faultClass.length; fault++) {
    const [site, effect] = [siteOf(set, fault), effectOf(set, fault)];
    const [gate, slot] = lineOfSite(logic, site);
    const own = 2 * (slot === OUTPUT_SLOT ? gate : size + faninStart[gate] + slot) + effect.value;
    const { number: shape, merges } = shapeOfEffect[fault % effects.length];
    if (merges !== "gates") checkEffect(logic, model, site, effect);
    const last = merges === "never" ? own : (merges === "gates" ? pastGates : pastBuffers)[own];
    const key = shape * classOf.length + last;
    faultClass[fault] = shape === 0 ? classOf[key] : (otherClasses.get(key) ?? -1);
    if (faultClass[fault] >= 0) continue;
    faultClass[fault] = representatives.push(last);
    firstFaults.push(fault);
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
  const allWays = distinct.map(({ effect }) => waysOfEffect(effect));
  return {
    ...set,
    constraints: model.atSpeed ? model.constraints : undefined,
    faultClass,
    classes: { gate, slot, stuck },
    isConditional: allWays.some((ways) => ways.flat().some(({ earlier }) => !earlier)),
    mostWays: mostOf(allWays, ({ length }) => length) || 1,
    waysOf(each) {
      const fault = firstFaults.items[each];
      const { merges, effect } = shapeOfEffect[fault % effects.length];
      if (merges === "gates") return ALWAYS;
      if (merges === "never") return waysAt(logic, siteOf(set, fault), effect);
      const source = sourceOfLine(circuit, gate[each], slot[each]);
      const inversion = effect.value ^ stuck[each];
      return waysOfEffect(effect).map((way) =>
        way.map(({ value, earlier }) => ({ gate: source, value: value ^ inversion, earlier })),
      );
    },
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
