/** The timing of each cell by pin position: the library's tables, or estimates where it has none. */
import { FALL, RISE } from "../../model/cell-timing.js";
import type { CellTiming, Table, TimingArc } from "../../model/cell-timing.js";
import { variablesOf, type Expression } from "../../model/expression.js";
import { pinIndex, type Cell, type Library } from "../../model/library.js";
import { derived } from "../../model/netlist.js";

export interface PinArc extends Omit<TimingArc, "from" | "to"> {
  readonly from: number;
  readonly to: number;
}

export interface CellDelays {
  readonly arcs: readonly PinArc[];
  /** At `2 * pin + edge`. */
  readonly loadPf: Float64Array;
  readonly estimated: boolean;
}

/** The estimates resemble a small gate of a 130 nm process. */
const PIN_PF = 0.002;
const DRIVE_NS_PER_PF = 4;
const GATE_NS = 0.02;
const NS_PER_INPUT = 0.01;
const LAUNCH_NS = 0.15;
const SETUP_NS = 0.05;

function linear(baseNs: number, slope: number): Table[] {
  const table = { rows: [0], columns: [0, 1], values: [baseNs, baseNs + slope] };
  return [table, table];
}

/** Bit 0 is set where the function may follow the variable, and bit 1 where it may oppose it. */
function senseOf(expression: Expression, name: string): number {
  if (expression.kind === "constant") return 0;
  if (expression.kind === "variable") return Number(expression.name === name);
  if (expression.kind === "not") return [0, 2, 1, 3][senseOf(expression.operand, name)];
  const sense = expression.operands.reduce((all, each) => all | senseOf(each, name), 0);
  return expression.kind === "xor" && sense ? 3 : sense;
}

function estimatedArcs(cell: Cell): TimingArc[] {
  const arcs: TimingArc[] = [];
  const slew = linear(GATE_NS, DRIVE_NS_PER_PF);
  for (const { name: to, function: output, threeState } of cell.pins) {
    if (!output) continue;
    const inputs = variablesOf(output);
    const delay = linear(GATE_NS + NS_PER_INPUT * inputs.length, DRIVE_NS_PER_PF);
    const shape = { to, clockEdge: RISE, delay, slew };
    for (const from of inputs) {
      const kind = (["positive", "negative", "either"] as const)[senseOf(output, from) - 1];
      arcs.push({ ...shape, kind, from });
    }
    for (const from of threeState ? variablesOf(threeState) : [])
      arcs.push({ ...shape, kind: "either", from });
  }
  for (const { kind, name, invertedName, clock, next } of cell.states) {
    for (const from of variablesOf(clock)) {
      const clockEdge = senseOf(clock, from) === 2 ? FALL : RISE;
      const closing = kind === "latch" && !cell.clockGate ? clockEdge ^ 1 : clockEdge;
      const check = { from, clockEdge: cell.clockGate ? closing ^ 1 : closing, slew: [] };
      for (const to of variablesOf(next))
        arcs.push({ ...check, kind: "setup", to, delay: linear(SETUP_NS, 0) });
      const delay = linear(LAUNCH_NS, DRIVE_NS_PER_PF);
      for (const pin of cell.clockGate ? [] : cell.pins) {
        const shown = pin.function ? variablesOf(pin.function) : [];
        if (shown.includes(name) || shown.includes(invertedName))
          arcs.push({ kind: "launch", from, to: pin.name, clockEdge, delay, slew });
      }
    }
  }
  return arcs;
}

/** A latch is timed as a flip-flop on its opening edge: no path borrows time through it. */
function withoutBorrowing(cell: Cell, arcs: readonly TimingArc[]): readonly TimingArc[] {
  if (cell.clockGate || !cell.states.some((state) => state.kind === "latch")) return arcs;
  const opening = arcs.find((arc) => arc.kind === "launch")?.clockEdge;
  const data = cell.states.flatMap((state) => variablesOf(state.next));
  return arcs.flatMap((arc) => {
    if (arc.kind === "setup") return { ...arc, clockEdge: opening ?? arc.clockEdge };
    return arc.kind !== "launch" && data.includes(arc.from) ? [] : arc;
  });
}

function compile(cell: Cell, given?: CellTiming): CellDelays {
  const estimated = !given?.arcs.some((arc) => arc.delay.some(Boolean));
  const arcs = withoutBorrowing(cell, estimated ? estimatedArcs(cell) : given!.arcs)
    .map((arc) => ({ ...arc, from: pinIndex(cell, arc.from), to: pinIndex(cell, arc.to) }))
    .filter(({ from, to }) => from >= 0 && to >= 0);
  const loadPf = new Float64Array(2 * cell.pins.length).map((_, at) => {
    const { name, direction, capacitancePf } = cell.pins[at >> 1];
    if (direction === "supply" || direction === "output") return 0;
    return given?.loadsPf.get(name)?.[at & 1] ?? capacitancePf ?? PIN_PF;
  });
  return { arcs, loadPf, estimated };
}

/** A function that gives the delay model of each cell of a library. */
export const cellDelaysIn = derived((library: Library) =>
  derived((cell: Cell) => compile(cell, cell.builtin ? undefined : library.timingOf?.(cell.name))),
);
