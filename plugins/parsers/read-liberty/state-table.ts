/** Recognises a node of a `statetable` as a flip-flop or a latch, from its truth table. */
import { not, variable, type Bit, type CellState } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import { Unsupported } from "./function.js";
import { TruthTables } from "./truth-table.js";

const MAXIMUM_COLUMNS = 20;

export type Behaviour = Omit<CellState, "name" | "invertedName">;

interface StateTable {
  readonly inputs: readonly string[];
  readonly nodes: readonly string[];
  readonly text: string;
}

interface Row {
  /** A token for each input, and then for the present value of each node. */
  readonly when: string[];
  readonly next: string;
}

/** Where the node becomes 0, and where 1. Anywhere else it becomes unknown. */
interface Outcome {
  readonly zero: bigint;
  readonly one: bigint;
}

function refuse(reason: string): never {
  throw new Unsupported(`its statetable ${reason}`);
}

export function words(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

function readRows({ inputs, nodes, text }: StateTable, node: number): Row[] {
  const lines = text.split(",").filter((line) => line.trim() !== "");
  return lines.flatMap((line) => {
    const [given, present = [], next = []] = line.split(":").map(words);
    if (
      `${[given.length, present.length, next.length]}` !==
      `${[inputs.length, nodes.length, nodes.length]}`
    ) {
      refuse(`has the malformed row ${quoted(line.trim())}`);
    }
    // `L/H` makes two rows of one. A next value of `-` leaves the node to later rows.
    return (line.includes("/") ? [0, 1] : [0])
      .map((side) => {
        const pick = (token: string): string => token.split("/")[side] ?? token;
        return { when: [...given, ...present].map(pick), next: pick(next[node]) };
      })
      .filter((row) => row.next !== "-");
  });
}

/** The first row that matches decides. `edge` is the active edge, when it is taking place. */
function outcomeOf(rows: Row[], tables: TruthTables, self: number, edge?: string): Outcome {
  const { all, columns } = tables;
  let [zero, one, open] = [0n, 0n, all];
  for (const { when, next } of rows) {
    let match = open;
    when.forEach((token, column) => {
      const clockColumn = edge !== undefined && rows.some((row) => row.when[column] === edge);
      if (token === "L" || token === "H") {
        match &= clockColumn ? 0n : token === "H" ? columns[column] : ~columns[column];
      } else if (token === "R" || token === "F") match &= token === edge ? all : 0n;
      else if (token === "~R" || token === "~F") match &= token[1] === edge ? 0n : all;
      else if (token !== "-") refuse(`has the unknown entry ${quoted(token)}`);
    });
    open &= ~match;
    if (next === "L" || next === "N") zero |= next === "L" ? match : match & ~columns[self];
    if (next === "H" || next === "N") one |= next === "H" ? match : match & columns[self];
  }
  return { zero, one };
}

/** With the clock at rest, each input that forces a value by itself is a clear or a preset. */
export function asynchronousControls(
  tables: TruthTables,
  { zero, one }: Outcome,
  holds: bigint,
): Pick<Behaviour, "clear" | "preset" | "whenBoth"> {
  const { all, columns } = tables;
  const controls = columns.flatMap((high) => [high, all & ~high]).filter((on) => !(on & holds));
  const union = (sets: bigint[]): bigint => sets.reduce((sum, set) => sum | set, 0n);
  const forcing = (value: bigint): bigint =>
    union(controls.filter((on) => !(on & ~union(controls.filter((each) => each !== on)) & ~value)));
  const [clear, preset] = [forcing(zero), forcing(one)];
  if ((clear | preset | holds) !== all || clear & ~preset & ~zero || preset & ~clear & ~one) {
    refuse("changes without a clock in a way that is not a plain clear or preset");
  }
  const both = clear & preset;
  const state: Bit | undefined = !(both & ~zero) ? 0 : !(both & ~one) ? 1 : undefined;
  return {
    clear: clear ? tables.expression(clear) : undefined,
    preset: preset ? tables.expression(preset) : undefined,
    whenBoth: both && state !== undefined ? { state, inverted: state ? 0 : 1 } : undefined,
  };
}

/** The result is over the table's own names for its inputs and nodes. */
export function behaviourOf(table: StateTable, node: number): Behaviour {
  const names = [...table.inputs, ...table.nodes];
  if (names.length > MAXIMUM_COLUMNS) refuse(`has more than ${MAXIMUM_COLUMNS} columns`);
  const rows = readRows(table, node);
  const tables = new TruthTables(names);
  const self = table.inputs.length + node;
  const resting = outcomeOf(rows, tables, self);
  const holds =
    tables.cofactor(resting.zero, self, false) & tables.cofactor(resting.one, self, true);
  const edges = new Map<string, [string, string]>();
  for (const { when, next } of rows) {
    when.forEach((token, column) => {
      const loads = (token === "R" || token === "F") && next !== "N";
      if (loads) edges.set(`${token}${column}`, [token, names[column]]);
    });
  }
  if (holds === 0n) refuse("never holds a value");
  if (edges.size > 1) refuse("has more than one clock edge");
  if (edges.size === 0) {
    if ((resting.zero | resting.one) !== tables.all) refuse("has unknown results");
    const clock = tables.expression(tables.all & ~holds);
    const next = tables.expression(resting.one & ~holds, resting.one | holds);
    return { kind: "latch", clock, next };
  }
  const [[edge, clock]] = edges.values();
  const { zero, one } = outcomeOf(rows, tables, self, edge);
  if (holds & ~(zero | one)) refuse("has unknown results");
  return {
    kind: "flip-flop",
    clock: edge === "R" ? variable(clock) : not(variable(clock)),
    next: tables.expression(one & holds, tables.all & ~(zero & holds)),
    ...asynchronousControls(tables, resting, holds),
  };
}
