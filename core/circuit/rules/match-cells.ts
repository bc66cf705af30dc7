/** Finds library cells by what they compute. */
import { equivalent, not, substitute, variable, type Expression } from "../../model/expression.js";
import { drives, type Cell } from "../../model/library.js";
import type { Bit } from "../../model/logic.js";
import { cofactor, scanStructureOf } from "./scan-cells.js";

/** Above this, inputs are only matched by equal names. */
const MAXIMUM_PERMUTED_PINS = 6;

export interface CellMatch {
  readonly cell: Cell;
  /** For each signal pin of the model that has a counterpart: that pin of `cell`. */
  readonly pins: ReadonlyMap<string, string>;
}

function* orderings(names: readonly string[]): Generator<string[]> {
  if (names.length === 0) yield [];
  for (const name of names) {
    for (const rest of orderings(names.filter((other) => other !== name))) yield [name, ...rest];
  }
}

function inputsOf(cell: Cell): string[] {
  return cell.pins.filter((pin) => pin.direction === "input").map((pin) => pin.name);
}

/** An expression of a cell with its states named by position, and its pins as `rename` says. */
function canonical(
  cell: Cell,
  expression: Expression,
  rename?: ReadonlyMap<string, string>,
): Expression {
  return substitute(expression, (name) => {
    const state = cell.states.findIndex((each) => each.name === name || each.invertedName === name);
    if (state < 0) return variable(rename?.get(name) ?? name);
    return cell.states[state].name === name ? variable(` ${state}`) : not(variable(` ${state}`));
  });
}

/**
 * Whether `cell`, with the pins in `tied` held, does all that `model` does on the outputs in
 * `usedOutputs`. Pins that it then ignores are listed in `spare`.
 */
export function matchCell(
  model: Cell,
  usedOutputs: readonly string[],
  cell: Cell,
  tied: ReadonlyMap<string, Bit> = new Map(),
  spare: readonly string[] = [],
): CellMatch | undefined {
  const wanted = inputsOf(model);
  const offered = inputsOf(cell).filter((pin) => !tied.has(pin) && !spare.includes(pin));
  const usable = cell.kind === "logic" && !cell.unsupported && !cell.clockGate;
  if (!usable || wanted.length !== offered.length || model.states.length !== cell.states.length)
    return undefined;
  const byName = wanted.every((pin) => offered.includes(pin)) ? [wanted] : [];
  for (const order of [
    ...byName,
    ...(offered.length <= MAXIMUM_PERMUTED_PINS ? orderings(offered) : []),
  ]) {
    const pins = new Map(wanted.map((pin, index) => [pin, order[index]]));
    const same = (ours?: Expression, theirs?: Expression): boolean =>
      ours && theirs
        ? equivalent(canonical(model, ours, pins), canonical(cell, cofactor(theirs, tied)))
        : ours === theirs;
    const storesAlike = model.states.every((ours, index) => {
      const theirs = cell.states[index];
      const conflictsAlike =
        !ours.clear ||
        !ours.preset ||
        (ours.whenBoth?.state === theirs.whenBoth?.state &&
          ours.whenBoth?.inverted === theirs.whenBoth?.inverted);
      const parts = ["clock", "next", "clear", "preset"] as const;
      return (
        ours.kind === theirs.kind &&
        conflictsAlike &&
        parts.every((part) => same(ours[part], theirs[part]))
      );
    });
    if (!storesAlike) continue;
    const free = cell.pins
      .filter(drives)
      .sort((a, b) => Number(a.scanRole === "scan-out") - Number(b.scanRole === "scan-out"));
    const outputs = usedOutputs.map((name) => {
      const ours = model.pins.find((pin) => pin.name === name)!;
      const index = free.findIndex(
        (pin) =>
          pin.function &&
          pin.pull === ours.pull &&
          same(ours.function, pin.function) &&
          same(ours.threeState, pin.threeState),
      );
      return [name, index < 0 ? undefined : free.splice(index, 1)[0].name] as const;
    });
    if (outputs.some(([, pin]) => pin === undefined)) continue;
    return { cell, pins: new Map([...pins, ...(outputs as [string, string][])]) };
  }
  return undefined;
}

/** Small and plain cells first, so that special-purpose twins of a gate lose. */
export function preferredFirst(cells: Iterable<Cell>): Cell[] {
  return [...cells]
    .filter((cell) => !cell.dontUse)
    .sort(
      (a, b) => a.area - b.area || a.pins.length - b.pins.length || a.name.length - b.name.length,
    );
}

/**
 * The scan cell that equals `model` while scan is off. Drive strength is kept by rank: the second
 * smallest such flip-flop gets the second smallest scan flip-flop.
 */
export function matchScanCell(
  model: Cell,
  usedOutputs: readonly string[],
  cells: readonly Cell[],
): CellMatch | undefined {
  const matches = cells.flatMap((cell) => {
    const structure = scanStructureOf(cell);
    if (!structure) return [];
    const tied = new Map<string, Bit>([[structure.enablePin, structure.enableLevel ? 0 : 1]]);
    return (
      matchCell(
        model,
        usedOutputs,
        cell,
        tied,
        structure.links.flatMap((link) => link.inPin ?? []),
      ) ?? []
    );
  });
  const outputCount = (cell: Cell): number => cell.pins.filter(drives).length;
  const alike = matches.filter(({ cell }) => outputCount(cell) === outputCount(matches[0].cell));
  const smaller = cells.filter(
    (cell) =>
      cell.area < model.area &&
      outputCount(cell) === outputCount(model) &&
      matchCell(model, usedOutputs, cell),
  );
  return alike[Math.min(smaller.length, alike.length - 1)];
}
