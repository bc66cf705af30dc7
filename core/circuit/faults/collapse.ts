/** The faults of a design, and their equivalence classes. */
import { IntList } from "../../math/int-list.js";
import { connectivityOf, pinsOfNet } from "../../model/connectivity.js";
import type { FaultModel } from "../../model/faults.js";
import { cellOf, cellPinOf } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import { controllingValue, fanoutOf, INPUT, INVERTED, OUTPUT_SLOT, XOR } from "../circuit.js";
import { endpointsOf } from "../logic-model.js";
import type { LogicModel } from "../logic-model.js";

/** Faults on the lines of a circuit: entry `i` holds an input or the output of a gate at a value. */
export interface LineFaults {
  readonly gate: Int32Array;
  /** The input's position, or `OUTPUT_SLOT`. */
  readonly slot: Int32Array;
  readonly stuck: Uint8Array;
}

export interface CollapsedFaults {
  /** As in `FaultList`. */
  readonly sites: Int32Array;
  readonly faultClass: Int32Array;
  /** The fault that stands for each class, on the logic model's circuit. */
  readonly classes: LineFaults;
}

/** The gate and slot at which a site's faults sit. */
export function lineOfSite(logic: LogicModel, site: number): [gate: number, slot: number] {
  if (site >= 0) return [logic.pinGate[site], logic.pinSlot[site]];
  const { input, output } = logic.ports[~site];
  return [output >= 0 ? output : input, OUTPUT_SLOT];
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
 * Merges a fault with its equivalent further downstream. Transition faults merge only through
 * buffers and inverters, since each needs its own transition. `omitClock` leaves out a clock that
 * a reader made up, for a design whose flip-flops are not part of the test.
 */
export function collapseFaults(
  logic: LogicModel,
  model: FaultModel,
  omitClock: boolean,
): CollapsedFaults {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const { start, edges, edgeGate } = fanoutOf(logic.circuit);
  const isEndpoint = new Uint8Array(size);
  for (const gate of endpointsOf(logic)) isEndpoint[gate] = 1;

  // Lines are the gates' outputs, then the edges. The fault on line `l` at value `v` is 2l + v.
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
      const merges = width === 1 || (controls && model === "stuck-at");
      const output = last[2 * gate + (value ^ (kind[gate] & INVERTED))];
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
        last[2 * (size + edge) + value] = merges ? output : 2 * (size + edge) + value;
      }
    }
  }

  const sites = listSites(logic, omitClock);
  const faultClass = new Int32Array(2 * sites.length);
  const classOf = new Int32Array(last.length).fill(-1);
  const representatives = new IntList();
  sites.forEach((site, index) => {
    const [gate, slot] = lineOfSite(logic, site);
    const line = slot === OUTPUT_SLOT ? gate : size + faninStart[gate] + slot;
    for (let value = 0; value < 2; value++) {
      const fault = last[2 * line + value];
      if (classOf[fault] < 0) classOf[fault] = representatives.push(fault);
      faultClass[2 * index + value] = classOf[fault];
    }
  });
  const faults = representatives.toArray();
  const gate = faults.map((fault) =>
    fault >> 1 < size ? fault >> 1 : edgeGate[(fault >> 1) - size],
  );
  const slot = faults.map((fault, index) =>
    fault >> 1 < size ? OUTPUT_SLOT : (fault >> 1) - size - faninStart[gate[index]],
  );
  return {
    sites,
    faultClass,
    classes: { gate, slot, stuck: new Uint8Array(faults.map((fault) => fault & 1)) },
  };
}
