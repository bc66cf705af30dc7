/**
 * The part of a chain test that shows faults on the scan controls of single cells, such as a scan
 * enable that is stuck off. Such a cell loads the right bit whenever its data happens to equal it.
 *
 * The proof: every bit of a chain test is compared on its way out. A chip with the fault that passes
 * therefore holds the fault-free bits in all cells, those before the faulty one because they never
 * met it. If in such a state the faulty cell would load a wrong bit, the chip cannot have passed.
 */
import { evaluateCircuit, fanoutOf, INPUT, OUTPUT_SLOT, XOR } from "../../circuit/circuit.js";
import type { Circuit } from "../../circuit/circuit.js";
import { heldInShift, modeRegisters } from "../../circuit/held-logic.js";
import { bitIndex, logicModelOf, type LogicModel } from "../../circuit/logic-model.js";
import { outsidePads } from "../../circuit/outside-pads.js";
import { placeTargets } from "../../circuit/test-model/place-targets.js";
import { steeringFaults, type StuckLine } from "../../circuit/test-model/shift-faults.js";
import { Unroller, type Phase } from "../../circuit/test-model/unroller.js";
import { chainsOf, longestChain, type Architecture } from "../../model/architecture.js";
import { X, type Bit } from "../../model/logic.js";
import { derived, type Netlist } from "../../model/netlist.js";
import { findPort, portBits } from "../../model/ports.js";
import { isTrailingEdge } from "../../model/test-rules.js";
import { CircuitSolver } from "../circuit-solver.js";
import { flushStream } from "./flush.js";

/** A line that reaches more gates than this steers more than one cell. */
const MOST_STEERED_GATES = 32;
const CONFLICTS = 1000;

/** Bits that fill the chains and go on for one cycle, and the inputs in that cycle. */
export interface ControlShift {
  /** By chain, first bit first. */
  readonly loads: readonly Uint8Array[];
  readonly held: ReadonlyMap<string, Bit>;
}

export interface ControlTest {
  /** Those that the chain test needs beside its flush. */
  readonly shifts: readonly ControlShift[];
  /** The faults that the flush and these are proved to show. */
  readonly shown: readonly StuckLine[];
}

/** A fault that reaches the data of one scan cell and nothing else. */
interface CellFault extends StuckLine {
  /** In order, from the fault's gate to the cell's data. */
  readonly cone: readonly number[];
  readonly trailing: boolean;
}

/** A port that is free in a shift; or the bit that entered at a scan input `age` cycles ago. */
interface Source {
  readonly port: string;
  readonly age?: number;
}

/** For each fault a gate that is true when it spoils a shift. */
interface Miter {
  readonly circuit: Circuit;
  readonly sources: ReadonlyMap<number, Source>;
  readonly goals: readonly number[];
}

function cellFaults(logic: LogicModel, architecture: Architecture): CellFault[] {
  const { start, edges, edgeGate } = fanoutOf(logic.circuit);
  const isTrailing = new Map<number, boolean>();
  for (const { instance, state, kind, clock, edge } of architecture.cells) {
    if (kind === "lockup") continue;
    const port = architecture.protocol.clocks.find((each) => each.port === clock)!;
    isTrailing.set(logic.bits[bitIndex(logic, instance, state)].next, isTrailingEdge(port, edge));
  }
  const pinGates = new Set(logic.opaqueInputs);
  return steeringFaults(logic, architecture).flatMap((fault) => {
    const cone = new Set([fault.gate]);
    for (const gate of cone) {
      if (cone.size > MOST_STEERED_GATES) return [];
      for (let at = start[gate]; at < start[gate + 1]; at++) cone.add(edgeGate[edges[at]]);
    }
    const ends = [...cone].filter((gate) => start[gate] === start[gate + 1] || pinGates.has(gate));
    const trailing = ends.length === 1 ? isTrailing.get(ends[0]) : undefined;
    if (trailing === undefined) return [];
    return { ...fault, trailing, cone: [...cone].sort((left, right) => left - right) };
  });
}

function miterOf(
  logic: LogicModel,
  architecture: Architecture,
  faults: readonly CellFault[],
): Miter {
  const { protocol } = architecture;
  const unroller = new Unroller(logic);
  const { builder } = unroller;
  const sources = new Map<number, Source>();
  const choose = (source: Source): number => {
    const gate = builder.add(INPUT, []);
    sources.set(gate, source);
    return gate;
  };
  const [before, midway] = [new Map<number, number>(), new Map<number, number>()];
  const entering = new Map<string, number>();
  for (const { scanIn: port, cells } of chainsOf(architecture)) {
    const bits = [choose({ port, age: 0 })];
    entering.set(port, bits[0]);
    for (const { instance, state, kind, inverted, clock, edge } of cells) {
      const { output } = logic.bits[bitIndex(logic, instance, state)];
      const shown = (gate: number): number => (inverted ? builder.not(gate) : gate);
      if (kind !== "lockup") bits.push(choose({ port, age: bits.length }));
      before.set(output, shown(bits.at(-1)!));
      const late = isTrailingEdge(
        protocol.clocks.find((each) => each.port === clock)!,
        edge,
      );
      if (kind !== "lockup") midway.set(output, shown(bits.at(late ? -1 : -2)!));
    }
  }
  const held = heldInShift(protocol);
  const ports = new Map<number, number>();
  for (const { index, reference: port } of portBits(logic.netlist)) {
    const { input, drive, output } = logic.ports[index];
    if (input < 0 || protocol.clocks.some((clock) => clock.port === port)) continue;
    const given = held.has(port) ? builder.constant(held.get(port)!) : entering.get(port);
    ports.set(input, given ?? (output < 0 ? choose({ port }) : builder.unknown));
    ports.set(drive, given === undefined ? builder.zero : builder.one);
  }
  for (const [{ output }, value] of modeRegisters(logic, protocol))
    ports.set(output, builder.constant(value));
  // A pad outside may drive a free input, though never one that the test holds or shifts into.
  const pads = outsidePads(logic, protocol);
  for (const port of [...held.keys(), ...entering.keys()])
    pads.delete(logic.ports[findPort(logic.netlist, port)?.index ?? -1]?.input);
  const [leading, trailing] = [before, midway].map((stored): Phase => ({
    needs: () => [],
    input: (gate) =>
      (pads.has(gate) ? undefined : ports.get(gate)) ?? stored.get(gate) ?? builder.unknown,
  }));

  const { kind, faninStart, fanin } = logic.circuit;
  const goals = faults.map((fault) => {
    const good = (gate: number): number =>
      unroller.valueOf(fault.trailing ? trailing : leading, gate);
    const faulty = new Map<number, number>();
    const stuck = builder.constant(fault.stuck);
    for (const gate of fault.cone) {
      const isSite = (slot: number): boolean => gate === fault.gate && slot === fault.slot;
      const inputs = (): Int32Array =>
        fanin
          .slice(faninStart[gate], faninStart[gate + 1])
          .map((input, slot) => (isSite(slot) ? stuck : (faulty.get(input) ?? good(input))));
      faulty.set(gate, isSite(OUTPUT_SLOT) ? stuck : builder.add(kind[gate], inputs()));
    }
    const data = fault.cone.at(-1)!;
    return builder.add(XOR, [good(data), faulty.get(data)!]);
  });
  return { circuit: builder.finish(), sources, goals };
}

/** The faults that no cycle near the end of the flush shows. What follows it may be anything. */
function missedByFlush({ circuit, sources, goals }: Miter, flush: Uint8Array): boolean[] {
  const missed = goals.map(() => true);
  const values = new Uint8Array(circuit.size);
  for (let cycle = flush.length - 4; cycle < flush.length + 4; cycle++) {
    const port = cycle < flush.length ? 0 : X;
    for (const [gate, { age }] of sources)
      values[gate] = age === undefined ? port : (flush[cycle - age] ?? X);
    evaluateCircuit(circuit, values);
    goals.forEach((goal, fault) => (missed[fault] &&= values[goal] !== 1));
  }
  return missed;
}

/** Few assignments to the sources that together meet every goal that can be met. */
function solve({ circuit, sources, goals }: Miter): { rows: Uint8Array[]; met: boolean[] } {
  const inputs = Int32Array.from(sources.keys());
  const unobserved = { circuit, inputs, outputs: new Int32Array(0), legal: -1 };
  const solver = new CircuitSolver(placeTargets(unobserved, []).problem);
  const { is } = solver;
  const rows: Uint8Array[] = [];
  const met = goals.map(() => false);
  for (let open = [...goals.keys()]; open.length > 0;) {
    solver.restart(new Uint8Array(inputs.length));
    let taken = 0;
    open = open.filter((fault) => {
      const literals = [is[2 * goals[fault] + 1]];
      met[fault] = solver.solve(literals, CONFLICTS) === "satisfied";
      if (!met[fault]) return taken > 0;
      solver.lock(literals);
      taken++;
      return false;
    });
    if (taken > 0) rows.push(solver.pattern());
  }
  return { rows, met };
}

function buildControlTest(
  netlist: Netlist,
  architecture: Architecture,
  flush: Uint8Array,
): ControlTest {
  const logic = logicModelOf(netlist);
  const chains = chainsOf(architecture);
  const separate = new Set(chains.map(({ scanIn }) => scanIn)).size === chains.length;
  const plain = separate && chains.every(({ through }) => !through);
  const faults = plain ? cellFaults(logic, architecture) : [];
  if (faults.length === 0) return { shifts: [], shown: [] };
  const missed = missedByFlush(miterOf(logic, architecture, faults), flush);
  const open = faults.filter((_, fault) => missed[fault]);
  if (open.length === 0) return { shifts: [], shown: faults };

  const miter = miterOf(logic, architecture, open);
  const { rows, met } = solve(miter);
  const length = longestChain(architecture);
  const shifts = rows.map((row): ControlShift => {
    const loads = new Map(chains.map(({ scanIn }) => [scanIn, new Uint8Array(length + 1)]));
    const held = new Map<string, Bit>();
    [...miter.sources.values()].forEach(({ port, age }, at) => {
      if (age !== undefined) loads.get(port)![length - age] = row[at];
      else held.set(port, row[at] as Bit);
    });
    return { loads: [...loads.values()], held };
  });
  const shown = faults.filter((_, fault) => !missed[fault]);
  return { shifts, shown: shown.concat(open.filter((_, fault) => met[fault])) };
}

const controlTests = derived((netlist: Netlist) =>
  derived((architecture: Architecture) =>
    buildControlTest(netlist, architecture, flushStream(longestChain(architecture))),
  ),
);

/** What the chain test of plain chains does for the scan controls. It is worked out once. */
export function controlTestOf(netlist: Netlist, architecture: Architecture): ControlTest {
  return controlTests(netlist)(architecture);
}

/** The shifts that a chain test needs beside its flush. Chains that are not plain get none. */
export function controlShiftsOf(
  netlist: Netlist,
  architecture: Architecture,
): readonly ControlShift[] {
  return controlTestOf(netlist, architecture).shifts;
}
