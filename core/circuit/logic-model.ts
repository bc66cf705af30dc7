/** A netlist as simple gates between stored bits: the form that every analysis here works on. */
import { connectivityOf, pinsOfNet } from "../model/connectivity.js";
import { drives, type CellState } from "../model/library.js";
import { X } from "../model/logic.js";
import {
  cellOf,
  cellPinOf,
  derived,
  FIRST_SIGNAL_NET,
  instanceCount,
  OPEN,
} from "../model/netlist.js";
import type { Netlist } from "../model/netlist.js";
import { portBits } from "../model/ports.js";
import { loopFreeTemplateOf, templateOf, type StateGates } from "./cell-template.js";
import { AND, INPUT, NOT, OR, UNKNOWN, type Circuit } from "./circuit.js";
import { GateList, type Driver } from "./gate-list.js";
import { sortGates } from "./sort-gates.js";
import { tiedValue } from "./tied-nets.js";

/** One bit of a flip-flop or latch, with the gates at its pins. */
export interface StoredBit extends StateGates {
  readonly instance: number;
  /** Which of the cell's states. */
  readonly state: number;
  readonly kind: CellState["kind"];
  /** The value while clear and preset are both active. */
  readonly whenBoth: number;
}

/** The gates of a port bit; -1 for those it lacks. */
export interface PortGates {
  /** An input gate for the tester's value. */
  readonly input: number;
  /** On a port that the design can drive too: an input gate, true while the tester drives. */
  readonly drive: number;
  /** Where there is `drive`: true while the design's own drivers are all off. */
  readonly released: number;
  readonly output: number;
}

/** A net with a three-state driver or with several drivers. */
export interface Bus {
  readonly net: number;
  /** Those that can be on, the tester among them. */
  readonly drivers: number;
  /** The gate that is true while drivers disagree. */
  readonly contention: number;
}

/** A netlist as gates between stored bits, with the gate of each net, pin and port. */
export interface LogicModel {
  readonly netlist: Netlist;
  readonly circuit: Circuit;
  readonly netGate: Int32Array;
  /** The instance of each gate, or -1. */
  readonly gateInstance: Int32Array;
  /** Where the faults of each pin sit; the gate is -1 for a pin without faults. */
  readonly pinGate: Int32Array;
  readonly pinSlot: Int32Array;
  readonly ports: readonly PortGates[];
  /** In instance order. */
  readonly bits: readonly StoredBit[];
  /** By the gate that carries a stored value: its index in `bits`. */
  readonly bitOfGate: ReadonlyMap<number, number>;
  readonly buses: readonly Bus[];
  /** Gates that feed something unmodelled, such as a black box. */
  readonly opaqueInputs: readonly number[];
  /** Gates at which a combinational loop is cut: the loop sees an unknown value instead. */
  readonly cuts: readonly number[];
  /** The gate of every net that nothing drives. */
  readonly undriven: number;
}

/** Spelt out, since objects made by spreading are several times slower to read. */
export function storedBit(
  { instance, state, kind, whenBoth }: Omit<StoredBit, keyof StateGates>,
  { output, clock, next, clear, preset }: StateGates,
  move: (gate: number) => number,
): StoredBit {
  return {
    output: move(output),
    clock: move(clock),
    next: move(next),
    clear: move(clear),
    preset: move(preset),
    instance,
    state,
    kind,
    whenBoth,
  };
}

function replaceEach(items: Int32Array, replacement: (item: number) => number): Int32Array {
  for (let at = 0; at < items.length; at++) items[at] = replacement(items[at]);
  return items;
}

/** Without `showsBoth`, the outputs of a cell are unknown while it is both cleared and set. */
function buildLogicModel(netlist: Netlist, showsBoth: boolean): LogicModel {
  const { pinNet, pinStart } = netlist;
  const templates = netlist.cells.map(showsBoth ? templateOf : loopFreeTemplateOf);
  const gates = new GateList(netlist, templates);
  const undriven = gates.add(UNKNOWN);
  const netGate = new Int32Array(netlist.netName.length).fill(undriven);
  netGate.set([gates.add(OR), gates.add(AND)]);
  const sharedNets = new Map<number, Driver[]>();
  function drive(net: number, value: number, floats: number): void {
    if (net < FIRST_SIGNAL_NET) return;
    if (floats >= 0 || netGate[net] !== undriven) {
      const first = netGate[net] === undriven ? [] : [{ value: netGate[net], floats: -1 }];
      if (!sharedNets.has(net)) sharedNets.set(net, first);
      sharedNets.get(net)!.push({ value, floats });
    }
    netGate[net] = value;
  }

  const pinGate = new Int32Array(pinNet.length).fill(-1);
  const pinSlot = new Int32Array(pinNet.length);
  const bits: StoredBit[] = [];
  const opaqueInputs: number[] = [];
  const pulls = new Map<number, number>();
  const floatingPins: { instance: number; pin: number }[] = [];
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    const template = templates[netlist.instanceCell[instance]];
    const firstGate = gates.kind.length;
    const firstPin = pinStart[instance];
    const own = (gate: number): number => (gate < 0 ? -1 : firstGate + gate);
    for (const { kind, inputs } of template.gates) {
      for (const input of inputs) {
        if (input >= 0) gates.fanin.push(firstGate + input);
        else
          gates.fanin.push(
            pinNet[firstPin + ~input] === OPEN ? undriven : ~pinNet[firstPin + ~input],
          );
      }
      gates.close(kind, instance);
    }
    for (let pin = 0; pin < template.pinGate.length; pin++) {
      pinGate[firstPin + pin] = own(template.pinGate[pin]);
      pinSlot[firstPin + pin] = template.pinSlot[pin];
    }
    for (const { pin, floats } of template.outputs) {
      drive(pinNet[firstPin + pin], pinGate[firstPin + pin], own(floats));
      if (floats >= 0) floatingPins.push({ instance, pin: firstPin + pin });
    }
    for (const { pin, level } of template.pulls) {
      const net = pinNet[firstPin + pin];
      pulls.set(net, (pulls.get(net) ?? level) === level ? level : X);
    }
    for (let state = 0; state < template.states.length; state++) {
      const { kind, whenBoth } = cellOf(netlist, instance).states[state];
      const facts = { instance, state, kind, whenBoth: showsBoth ? (whenBoth?.state ?? X) : X };
      bits.push(storedBit(facts, template.states[state], own));
    }
    for (const gate of template.opaqueInputs) opaqueInputs.push(own(gate));
  }

  // A two-way pad whose driver is tied off is an input, and so may carry a clock or a reset.
  const isNeverDriven = (net: number): boolean =>
    sharedNets.has(net) &&
    pinsOfNet(netlist, net).every((pin) => {
      const instance = connectivityOf(netlist).pinInstance[pin];
      const cellPin = cellPinOf(netlist, instance, pin);
      const { threeState } = cellPin;
      return !drives(cellPin) || (threeState && tiedValue(netlist, instance, threeState) === 1);
    });
  const ports = portBits(netlist).map(({ direction, net }): PortGates => {
    const driven = direction === "inout" && netGate[net] !== undriven && !isNeverDriven(net);
    const canFloat = sharedNets.get(net)?.every((driver) => driver.floats >= 0);
    const input = direction === "output" || (driven && !canFloat) ? -1 : gates.add(INPUT);
    const enable = driven && canFloat ? gates.add(INPUT) : -1;
    const released = enable < 0 ? -1 : gates.floating(sharedNets.get(net)!);
    if (input >= 0) drive(net, input, enable < 0 ? -1 : gates.add(NOT, [enable]));
    const output = direction === "output" || driven ? gates.add(AND, [~net]) : -1;
    return { input, drive: enable, released, output };
  });
  const buses = [...sharedNets].map(([net, drivers]): Bus => {
    const { value, contention } = gates.resolve(drivers, pulls.get(net));
    netGate[net] = value;
    return { net, drivers: isNeverDriven(net) ? 1 : drivers.length, contention };
  });
  for (const [net, level] of pulls) {
    if (net >= FIRST_SIGNAL_NET && netGate[net] === undriven && level !== X)
      netGate[net] = netGate[level];
  }
  // A stuck output that is alone on its net holds it, whether or not its driver is on.
  for (const { instance, pin } of floatingPins) {
    const net = pinNet[pin];
    if (sharedNets.get(net)?.length !== 1) continue;
    gates.fanin.push(netGate[net]);
    netGate[net] = pinGate[pin] = gates.close(AND, instance);
  }

  const { circuit, position, cuts } = sortGates(
    {
      size: gates.kind.length,
      kind: new Uint8Array(gates.kind.view()),
      faninStart: gates.faninStart.view(),
      fanin: replaceEach(gates.fanin.view(), (input) => (input < 0 ? netGate[~input] : input)),
    },
    undriven,
  );
  const move = (gate: number): number => (gate < 0 ? -1 : position[gate]);
  const gateInstance = new Int32Array(circuit.size);
  for (let gate = 0; gate < circuit.size; gate++)
    gateInstance[position[gate]] = gates.instance.items[gate];
  return {
    netlist,
    circuit,
    netGate: replaceEach(netGate, move),
    gateInstance,
    pinGate: replaceEach(pinGate, move),
    pinSlot,
    ports: ports.map((port) => ({
      input: move(port.input),
      drive: move(port.drive),
      released: move(port.released),
      output: move(port.output),
    })),
    bits: bits.map((bit) => storedBit(bit, bit, move)),
    bitOfGate: new Map(bits.map((bit, index) => [move(bit.output), index])),
    buses: buses.map((bus) => ({ ...bus, contention: move(bus.contention) })),
    opaqueInputs: opaqueInputs.map(move),
    cuts,
    undriven: move(undriven),
  };
}

/** The logic model of a netlist. It is built once. */
export const logicModelOf = derived((netlist: Netlist): LogicModel => {
  const logic = buildLogicModel(netlist, true);
  if (logic.cuts.length === 0 || logic.bits.every((bit) => bit.clear < 0 || bit.preset < 0))
    return logic;
  // A loop through a set pin closes only while the flip-flop is cleared too, which no test relies on.
  const plain = buildLogicModel(netlist, false);
  return plain.cuts.length < logic.cuts.length ? plain : logic;
});

const firstBits = derived(
  (logic: LogicModel): ReadonlyMap<number, number> =>
    new Map(logic.bits.map((bit, index) => [bit.instance, index - bit.state])),
);

/** The index in `logic.bits` of one state of an instance. */
export function bitIndex(logic: LogicModel, instance: number, state: number): number {
  return firstBits(logic).get(instance)! + state;
}

/** Every gate whose value leaves the combinational logic. */
export function endpointsOf(logic: LogicModel): number[] {
  return [
    ...logic.ports.map((port) => port.output),
    ...logic.bits.flatMap((bit) => [bit.clock, bit.next, bit.clear, bit.preset]),
    ...logic.opaqueInputs,
    ...logic.cuts,
  ].filter((gate) => gate >= 0);
}
