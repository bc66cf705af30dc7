/** A user-defined primitive as a cell, by what its table does for inputs of 0 and 1. */
import { combine, not, variable, variablesOf } from "scanloom/sdk/netlist";
import type { Cell, CellPin, CellState, Expression } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import { Unsupported } from "../read-liberty/function.js";
import { asynchronousControls, type Behaviour } from "../read-liberty/state-table.js";
import { TruthTables } from "../read-liberty/truth-table.js";
import type { PrimitiveTable } from "./module.js";

const MAXIMUM_INPUTS = 12;
/** A variable that is no pin and no state is unknown. */
const UNKNOWN = variable(" unknown");
const SHORT_EDGES: Record<string, string> = { r: "01", p: "01", f: "10", n: "10", "*": "??" };
const LEVEL = "[01x?b]";
const INPUT = `${LEVEL}|[rfpn*]|\\(${LEVEL}{2}\\)`;
const ROW = new RegExp(`^((?:${INPUT})+)(?::(${LEVEL}))?:([01x-])$`);

interface Row {
  /** For each input: its level, or the two levels of its change. */
  readonly inputs: readonly string[];
  readonly state?: string;
  readonly next: string;
}

/** Sets of input vectors, for the values 0 and 1. */
type ByValue = readonly [bigint, bigint];

/** Verilog has no type for a supply pin, so only its name can tell. */
export function supplyNamed(pin: string): CellPin["supply"] {
  if (/^(VGND|VSS\w*|GND|VNB|VPW)$/i.test(pin)) return "ground";
  return /^(\w*PWR\w*|VDD\w*|VCC\w*|VPB|VNW)$/i.test(pin) ? "power" : undefined;
}

function refuse(reason: string): never {
  throw new Unsupported(`its table ${reason}`);
}

function readRows(text: string, width: number): Row[] {
  const lines = text.replace(/\/\/.*|\/\*[^]*?\*\//g, "").split(";");
  const rows = lines.flatMap((line): Row[] => {
    if (line.trim() === "") return [];
    const [, given = "", state, next] = ROW.exec(line.replace(/\s/g, "").toLowerCase()) ?? [];
    const inputs = (given.match(/\(..\)|./g) ?? []).map(
      (symbol) => SHORT_EDGES[symbol] ?? symbol.replace(/[()]/g, ""),
    );
    const changes = inputs.filter((symbol) => symbol.length > 1).length;
    if (inputs.length !== width || changes > (state ? 1 : 0) || (next === "-" && !state))
      refuse(`has the malformed row ${quoted(line.trim())}`);
    return [{ inputs, state, next }];
  });
  if (new Set(rows.map(({ state }) => state === undefined)).size !== 1)
    refuse("must have rows, and a state in all of them or in none");
  return rows;
}

function allows(symbol: string, value: number): boolean {
  return symbol === "?" || symbol === "b" || symbol === `${value}`;
}

class Table {
  readonly sets: TruthTables;

  /** `held` gives the level of each input that is a supply. */
  constructor(
    private readonly rows: readonly Row[],
    private readonly inputs: readonly string[],
    private readonly held: ReadonlyMap<number, number>,
  ) {
    this.sets = new TruthTables(inputs);
  }

  /**
   * The vectors at which the output takes each value, from `state` and by a change of one input.
   * Rows of levels come before rows of changes.
   */
  outcome(state = 0, changed = -1): ByValue {
    const { all, columns } = this.sets;
    const result: [bigint, bigint] = [0n, 0n];
    let open = all;
    const isChange = ({ inputs }: Row): boolean => inputs.some((symbol) => symbol.length > 1);
    const changes = this.rows.filter(({ inputs }) => inputs[changed]?.length > 1);
    for (const row of [...this.rows.filter((each) => !isChange(each)), ...changes]) {
      let match = allows(row.state ?? "?", state) ? open : 0n;
      row.inputs.forEach((symbol, input) => {
        const fits = (value: number): boolean =>
          allows(symbol.at(-1)!, value) && (symbol.length === 1 || allows(symbol[0], 1 - value));
        if (this.held.has(input)) match &= fits(this.held.get(input)!) ? all : 0n;
        else match &= (fits(1) ? columns[input] : 0n) | (fits(0) ? ~columns[input] : 0n);
      });
      open &= ~match;
      if (row.next !== "x") result[row.next === "-" ? state : Number(row.next)] |= match;
    }
    return result;
  }

  /** The function that has the two values on these vectors, and is unknown on the others that matter. */
  valueOf([zero, one]: ByValue, matters = this.sets.all): Expression {
    const { sets } = this;
    const value = sets.expression(one, one | (sets.all & ~matters));
    const unknown = matters & ~zero & ~one;
    if (unknown === 0n) return value;
    return combine("or", [value, combine("and", [sets.expression(unknown), UNKNOWN])]);
  }

  /**
   * Tables write a reset by levels, by edges or by both, so this goes by the states that can occur:
   * where only one can, the inputs force it.
   */
  storage(stateName: string): Behaviour | undefined {
    const { sets, inputs } = this;
    const moving = [...inputs.keys()].filter((input) => !this.held.has(input));
    const moves = moving.map((input) => ({
      input,
      from: [this.outcome(0, input), this.outcome(1, input)],
    }));
    const occurs = [0, 1].map((value) =>
      moves.reduce((all, { from }) => all | (from[0][value] & from[1][value]), 0n),
    );
    if (moves.every(({ from }) => from.flat().every((vectors) => vectors === 0n))) return undefined;
    if (occurs[0] === 0n && occurs[1] === 0n) occurs.fill(sets.all);
    for (let before = ""; before !== `${occurs}`;) {
      before = `${occurs}`;
      for (const { input, from } of moves) {
        for (const [state, value] of [0, 1, 2, 3].map((pair) => [pair >> 1, pair & 1]))
          occurs[value] |= this.neighbours(occurs[state], input) & from[state][value];
      }
    }
    const free = occurs[0] & occurs[1];
    const forced: ByValue = [occurs[0] & ~free, occurs[1] & ~free];
    if (free === 0n) refuse("never holds a value");
    const arrivals = (input: number, state: number): bigint =>
      free & this.neighbours(occurs[state], input);
    const edges = moves.flatMap(({ input, from }) => {
      const loads = (arrivals(input, 0) & from[0][1]) | (arrivals(input, 1) & from[1][0]);
      const high = sets.columns[input];
      return [true, false]
        .filter((rising) => loads & (rising ? high : ~high))
        .map((rising) => ({ input, from, rising }));
    });
    if (edges.length > 1) refuse("has more than one clock edge");
    if (edges.length === 0 && (forced[0] | forced[1]) === 0n)
      refuse("loses its value between one load and the next");
    const behaviour: Behaviour = edges[0]
      ? { ...this.clocked(edges[0], free, stateName), ...this.controls(forced, free) }
      : {
          kind: "latch",
          clock: sets.expression(sets.all & ~free),
          next: this.valueOf(forced, sets.all & ~free),
        };
    // A clear or a preset is trusted to hold whatever else changes; an open latch must show it.
    const known = edges[0] ? free : occurs[0] | occurs[1];
    // An input that the function does not read is a notifier, which only timing checks change.
    const { clock, next, clear, preset } = behaviour;
    const read = [clock, next, clear, preset].flatMap((part) => (part ? variablesOf(part) : []));
    for (const { input, from } of moves) {
      const lost = from.some(
        ([zero, one], state) => known & this.neighbours(occurs[state], input) & ~zero & ~one,
      );
      if (lost && read.includes(inputs[input]))
        refuse(`gives an unknown value for some change of ${quoted(inputs[input])}`);
    }
    return behaviour;
  }

  /** The vectors that differ from one of these in just that input. */
  private neighbours(vectors: bigint, input: number): bigint {
    const [high, distance] = [this.sets.columns[input], BigInt(2 ** input)];
    return ((vectors & high) >> distance) | ((vectors & ~high) << distance);
  }

  private clocked(
    { input, from, rising }: { input: number; from: ByValue[]; rising: boolean },
    free: bigint,
    stateName: string,
  ): Pick<Behaviour, "kind" | "clock" | "next"> {
    const atEdge = (vectors: bigint): bigint => this.sets.cofactor(vectors & free, input, rising);
    const withState = new TruthTables([...this.inputs, stateName]);
    const [zero, one] = [0, 1].map(
      (value) =>
        atEdge(from[0][value]) | (atEdge(from[1][value]) << BigInt(2 ** this.inputs.length)),
    );
    const pin = variable(this.inputs[input]);
    const next = withState.expression(one, withState.all & ~zero);
    return { kind: "flip-flop", clock: rising ? pin : not(pin), next };
  }

  private controls([zero, one]: ByValue, free: bigint): ReturnType<typeof asynchronousControls> {
    try {
      return asynchronousControls(this.sets, { zero, one }, free);
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      return refuse("changes without a clock in a way that is not a plain clear or preset");
    }
  }
}

/** The inputs named as supplies without which no row gives a value, with their levels. */
function suppliesOf(rows: readonly Row[], inputs: readonly string[]): Map<number, number> {
  return new Map(
    inputs.flatMap((name, input): [number, number][] => {
      const level = Number(supplyNamed(name) === "power");
      const isOff = (row: Row): boolean => row.inputs[input] === `${1 - level}` && row.next !== "x";
      const isOn = (row: Row): boolean => row.inputs[input] === `${level}`;
      return supplyNamed(name) && rows.some(isOn) && !rows.some(isOff) ? [[input, level]] : [];
    }),
  );
}

/** The pins are in the order of the primitive's ports. */
export function primitiveTableCell(name: string, { ports, text }: PrimitiveTable): Cell {
  const [output, ...inputs] = ports;
  const cell = (value?: Expression, states: CellState[] = [], held = new Map()): Cell => ({
    name,
    kind: "logic",
    area: 0,
    pins: [
      { name: output, direction: "output", function: value },
      ...inputs.map((pin, input): CellPin => {
        if (!held.has(input)) return { name: pin, direction: "input" };
        return { name: pin, direction: "supply", supply: supplyNamed(pin) };
      }),
    ],
    states,
  });
  try {
    if (inputs.length > MAXIMUM_INPUTS) refuse(`has more than ${MAXIMUM_INPUTS} inputs`);
    const rows = readRows(text, inputs.length);
    const held = suppliesOf(rows, inputs);
    const table = new Table(rows, inputs, held);
    if (rows[0].state === undefined) return cell(table.valueOf(table.outcome()), [], held);
    const state = { name: `${output}$state`, invertedName: `${output}$inverse` };
    const behaviour = table.storage(state.name);
    return behaviour ? cell(variable(state.name), [{ ...state, ...behaviour }], held) : cell();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    return { ...cell(), unsupported: error.message };
  }
}
