/** The faults of a cell, pin by pin. */
import { cellOf, connectivityOf, variablesOf } from "scanloom/sdk/netlist";
import type { Bit, Cell, CellPin } from "scanloom/sdk/netlist";
import { listSome } from "scanloom/sdk/plugin";
import type { Condition, Effect, FaultModel } from "scanloom/sdk/test";
import type { CellEntry, CellFault, CellTable, Symptom } from "../cell-table.js";
import { isCombinational, rowsOfCube, rowText, truthTable } from "../rows.js";

/** With more inputs, the faults of one gate would outnumber those of all around it. */
export const MAXIMUM_ENUMERATED_INPUTS = 6;

const DEFECTS_IN_LABEL = 3;

const STUCK: readonly Effect[] = [{ value: 0 }, { value: 1 }];

/** Where a cell's static faults come from. */
export type Treatment = "table" | "rows" | "pins";

export function treatmentOf(cell: Cell, table?: CellTable): Treatment {
  if (table?.cells.get(cell.name)?.shorts.length) return "table";
  const isNarrow = (pin: CellPin): boolean =>
    !pin.function || variablesOf(pin.function).length <= MAXIMUM_ENUMERATED_INPUTS;
  return isCombinational(cell) && cell.pins.every(isNarrow) ? "rows" : "pins";
}

function conditionsOf(cube: string, inputs: readonly string[]): Condition[] {
  return cube.split(">").flatMap((row, frame, { length }) =>
    inputs.flatMap((pin, position) => {
      if (row[position] === "-") return [];
      return { pin, value: +row[position] as Bit, ...(frame < length - 1 && { earlier: true }) };
    }),
  );
}

/** Whether the output has its wrong value in every row, which makes a cheaper fault of it. */
function isStuck({ output, value, rows }: Symptom, { outputs }: CellEntry): boolean {
  if (rows.some((cube) => cube.includes(">"))) return false;
  const wrong = new Set(rows.flatMap(rowsOfCube));
  return [...outputs[output]].every((good, row) => +good === value || wrong.has(row));
}

function tableEffects(entry: CellEntry, faults: readonly CellFault[], pin: CellPin): Effect[] {
  return faults.flatMap(({ defects, shows }) =>
    shows
      .filter(({ output }) => output === pin.name)
      .map((symptom) => {
        const effect = { value: symptom.value, label: listSome(defects, DEFECTS_IN_LABEL) };
        if (isStuck(symptom, entry)) return effect;
        const [when, ...orWhen] = symptom.rows.map((cube) => conditionsOf(cube, entry.inputs));
        return { ...effect, when, orWhen };
      }),
  );
}

/** The stuck-at faults of a pin that no short behaves like, so that the test misses none of them. */
function remainingStuck({ inputs, outputs, shorts }: CellEntry, { name }: CellPin): Effect[] {
  const behaviour = (valueIn: (output: string, row: number) => number | undefined): string =>
    Object.entries(outputs)
      .map(([output, truth]) => [...truth].map((good, row) => valueIn(output, row) ?? good))
      .join();
  const known = new Set(
    shorts.map(({ shows }) => {
      const wrong = shows.map(({ rows }) => new Set(rows.flatMap(rowsOfCube)));
      return behaviour(
        (output, row) =>
          shows.find((each, at) => each.output === output && wrong[at].has(row))?.value,
      );
    }),
  );
  const bit = inputs.includes(name) ? 1 << (inputs.length - 1 - inputs.indexOf(name)) : 0;
  return STUCK.filter(({ value }) => {
    const stuck = behaviour((output, row) =>
      output === name ? value : +outputs[output][value ? row | bit : row & ~bit],
    );
    return !known.has(stuck);
  });
}

function rowEffects(pin: CellPin): Effect[] {
  if (!pin.function) return [];
  const inputs = variablesOf(pin.function);
  const truth = truthTable(pin.function, inputs);
  return [...truth].map((good, row) => {
    const when = conditionsOf(rowText(row, inputs.length), inputs);
    const label = when.map(({ pin, value }) => `${pin}=${value}`).join(" ") || undefined;
    // The only row with its value makes a stuck-at fault, which the chain test may cover.
    const isOnly = truth.indexOf(good) === truth.lastIndexOf(good);
    return { value: good === "1" ? 0 : 1, when: isOnly ? [] : when, label };
  });
}

/** All instances of a cell get the same objects, which are made when the first is met. */
function sharedByInstances(
  effectsOf: (cell: Cell, pin: CellPin) => readonly Effect[],
  ofPorts: readonly Effect[],
): FaultModel["faults"] {
  const known = new Map<Cell, (readonly Effect[])[]>();
  return (netlist, site) => {
    if (site < 0) return ofPorts;
    const instance = connectivityOf(netlist).pinInstance[site];
    const cell = cellOf(netlist, instance);
    if (!known.has(cell))
      known.set(
        cell,
        cell.pins.map((pin) => effectsOf(cell, pin)),
      );
    return known.get(cell)![site - netlist.pinStart[instance]];
  };
}

export function shortsModel(table?: CellTable): FaultModel {
  const effectsOf = (cell: Cell, pin: CellPin): readonly Effect[] => {
    const treatment = treatmentOf(cell, table);
    if (treatment !== "table") return treatment === "rows" ? rowEffects(pin) : STUCK;
    const entry = table!.cells.get(cell.name)!;
    return [...tableEffects(entry, entry.shorts, pin), ...remainingStuck(entry, pin)];
  };
  return { name: "cell-aware", faults: sharedByInstances(effectsOf, STUCK) };
}

export function opensModel(table: CellTable): FaultModel {
  const effectsOf = (cell: Cell, pin: CellPin): Effect[] => {
    const entry = table.cells.get(cell.name);
    return entry ? tableEffects(entry, entry.opens, pin) : [];
  };
  return { name: "cell-opens", atSpeed: true, faults: sharedByInstances(effectsOf, []) };
}
