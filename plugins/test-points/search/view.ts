/** What the search knows of a design: one capture under full scan, with its faults. */
import { AND, collapseFaults, evaluateCircuit, INPUT, INVERTED } from "scanloom/sdk/circuit";
import { lineOfSite, modeRegisters, OR, OUTPUT_SLOT, UNKNOWN, XOR } from "scanloom/sdk/circuit";
import { heldInCapture, type Circuit, type LogicModel } from "scanloom/sdk/circuit";
import { cellOf, findPort, X } from "scanloom/sdk/netlist";
import { chipPinsOf, type Protocol } from "scanloom/sdk/test";
import type { PointKind } from "../index.js";

/** A test point on the output of a gate. */
export interface Point {
  readonly kind: PointKind;
  readonly gate: number;
}

/** How the end of a path is seen: not at all, since nothing scanned stores it, or by the tester. */
export const [HIDDEN, SEEN] = [1, 2];

/** Stuck-at faults in the order of their gates: those of gate `g` are `start[g]` up to `start[g + 1]`. */
export interface Faults {
  readonly start: Int32Array;
  readonly gate: Int32Array;
  readonly slot: Int32Array;
  readonly stuck: Uint8Array;
  /** How many faults of pins each stands for. */
  readonly pins: Float64Array;
}

export interface View {
  /** The logic model's gates, with held inputs constant and unscanned state unknown. */
  readonly circuit: Circuit;
  /** By gate: its constant value, or X. */
  readonly values: Uint8Array;
  /** By gate: `HIDDEN` or `SEEN` where a path ends, else 0. */
  readonly ends: Uint8Array;
  readonly faults: Faults;
}

/** Only faults of one gate are merged, since a point may come between any two gates. */
function faultsOf(logic: LogicModel): Faults {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const lineOf = (gate: number, slot: number): number => gate + faninStart[gate] + 1 + slot;
  const pins = new Float64Array(2 * (size + fanin.length));
  for (const site of collapseFaults(logic).sites) {
    const [gate, slot] = lineOfSite(logic, site);
    const isCopy = faninStart[gate + 1] - faninStart[gate] === 1;
    for (const value of [0, 1]) {
      const decides = isCopy || (kind[gate] < XOR && value === Number(kind[gate] >= OR));
      if (slot === OUTPUT_SLOT || !decides) pins[2 * lineOf(gate, slot) + value]++;
      else pins[2 * lineOf(gate, OUTPUT_SLOT) + (value ^ (kind[gate] & INVERTED))]++;
    }
  }
  const count = pins.reduce((sum, each) => sum + Math.sign(each), 0);
  const faults = {
    start: new Int32Array(size + 1),
    gate: new Int32Array(count),
    slot: new Int32Array(count),
    stuck: new Uint8Array(count),
    pins: pins.filter(Boolean),
  };
  for (let gate = 0, fault = 0; gate < size; faults.start[++gate] = fault) {
    const first = 2 * lineOf(gate, OUTPUT_SLOT);
    for (let at = first; at < 2 * lineOf(gate + 1, OUTPUT_SLOT); at++) {
      if (pins[at] === 0) continue;
      faults.gate[fault] = gate;
      faults.slot[fault] = OUTPUT_SLOT + ((at - first) >> 1);
      faults.stuck[fault++] = at & 1;
    }
  }
  return faults;
}

/** `scanned` has the instances that are on a chain, or will be. */
export function viewOf(logic: LogicModel, protocol: Protocol, scanned: ReadonlySet<number>): View {
  const { netlist } = logic;
  const kind = logic.circuit.kind.slice();
  const ends = new Uint8Array(kind.length);
  for (const gate of logic.opaqueInputs) ends[gate] = HIDDEN;
  for (const { output } of logic.ports) if (output >= 0) ends[output] = SEEN;
  for (const { instance, output, next } of logic.bits) {
    kind[output] = scanned.has(instance) ? INPUT : UNKNOWN;
    // The enable of a clock gate shows in the flip-flops behind it.
    ends[next] = scanned.has(instance) || cellOf(netlist, instance).clockGate ? SEEN : HIDDEN;
  }
  const setPort = (reference: string, to: number): void => {
    const port = findPort(netlist, reference);
    if (port && logic.ports[port.index].input >= 0) kind[logic.ports[port.index].input] = to;
  };
  // A clock races whatever samples it, and a pad outside may drive against the tester.
  for (const { port } of protocol.clocks) setPort(port, UNKNOWN);
  for (const port of chipPinsOf(protocol).outputEnables.keys()) setPort(port, UNKNOWN);
  for (const [port, level] of [...protocol.resets, ...heldInCapture(protocol)])
    setPort(port, level ? AND : OR);
  for (const [{ output }, level] of modeRegisters(logic, protocol)) kind[output] = level ? AND : OR;

  const circuit = { ...logic.circuit, kind };
  const values = new Uint8Array(kind.length).fill(X);
  evaluateCircuit(circuit, values);
  return { circuit, values, ends, faults: faultsOf(logic) };
}
