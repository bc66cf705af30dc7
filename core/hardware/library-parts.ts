/** Cells that stand for several others, and the library's cells for a built-in one. */
import { matchCell, preferredFirst } from "../circuit/rules/match-cells.js";
import { cofactor } from "../circuit/rules/scan-cells.js";
import { countBits } from "../math/bits.js";
import { gateCell } from "../model/builtin-cells.js";
import {
  constant,
  equivalent,
  not,
  substitute,
  variable,
  type Expression,
} from "../model/expression.js";
import { drives, type Cell, type Library } from "../model/library.js";
import type { Bit } from "../model/logic.js";
import { derived, OPEN } from "../model/netlist.js";

/** In `Part.wires`: the pin is tied to 0, and at one less to 1. */
const TIED = OPEN - 1;
/** A set and a reset. */
const MOST_TIED_PINS = 2;
/** Wider cells are built from narrower ones, since the search grows fast. */
const MOST_PINS = 7;

/** A cell with a wire on each pin. The first wires are the ports of the whole, in their order. */
export interface Part {
  readonly cell: Cell;
  readonly wires: readonly number[];
}

/** The parts with `nets` on the ports of the whole, and a new net for each of their other wires. */
export function wireParts(
  parts: readonly Part[],
  nets: readonly number[],
  newNet: () => number,
): Part[] {
  const known = [...nets];
  return parts.map(({ cell, wires }) => ({
    cell,
    wires: wires.map((wire) =>
      wire === OPEN ? OPEN : wire < 0 ? TIED - wire : (known[wire] ??= newNet()),
    ),
  }));
}

/** What a cell must do to act as `model` with inverters at the given pins. */
function behindInverters(model: Cell, inverted: ReadonlySet<string>): Cell {
  const turn = (expression: Expression): Expression =>
    substitute(expression, (name) => (inverted.has(name) ? not(variable(name)) : undefined));
  const pins = model.pins.map((pin) => {
    const value = pin.function && turn(pin.function);
    return {
      ...pin,
      function: value && inverted.has(pin.name) ? not(value) : value,
      threeState: pin.threeState && turn(pin.threeState),
    };
  });
  const states = model.states.map((state) => ({
    ...state,
    clock: turn(state.clock),
    next: turn(state.next),
    clear: state.clear && turn(state.clear),
    preset: state.preset && turn(state.preset),
  }));
  return { ...model, pins, states };
}

/** The same cell, had it stored the inverse. Some libraries describe their latches in that way. */
function mirrored(model: Cell): Cell {
  const stored = new Set(model.states.map(({ name }) => name));
  const { pins, states } = behindInverters(model, stored);
  return {
    ...model,
    pins,
    states: states.map(({ next, clear, preset, whenBoth, ...state }) => ({
      ...state,
      next: not(next),
      clear: preset,
      preset: clear,
      whenBoth: { state: whenBoth?.inverted, inverted: whenBoth?.state },
    })),
  };
}

/** A library cell as it acts with some of its inputs tied. */
interface Offer {
  readonly cell: Cell;
  readonly acting: Cell;
  readonly ties: ReadonlyMap<string, Bit>;
}

function offerOf(cell: Cell, ties: ReadonlyMap<string, Bit>): Offer {
  if (ties.size === 0) return { cell, acting: cell, ties };
  const reduce = (expression?: Expression): Expression | undefined =>
    expression && cofactor(expression, ties);
  const control = (expression?: Expression): Expression | undefined =>
    expression && !equivalent(reduce(expression)!, constant(0)) ? reduce(expression) : undefined;
  const pins = cell.pins
    .filter(({ name }) => !ties.has(name))
    .map((pin) => ({
      ...pin,
      function: reduce(pin.function),
      threeState: control(pin.threeState),
    }));
  const states = cell.states.map((state) => ({
    ...state,
    clock: reduce(state.clock)!,
    next: reduce(state.next)!,
    clear: control(state.clear),
    preset: control(state.preset),
  }));
  return { cell, acting: { ...cell, pins, states }, ties };
}

function* tiesOf(pins: readonly string[], count: number): Generator<[string, Bit][]> {
  if (count === 0) yield [];
  for (const [index, pin] of count > 0 ? pins.entries() : [])
    for (const rest of tiesOf(pins.slice(index + 1), count - 1))
      for (const level of [0, 1] as const) yield [[pin, level], ...rest];
}

/** The cells that have as many inputs as `model` once `count` of them are tied. */
function offersFor(model: Cell, cells: readonly Cell[], count: number): Offer[] {
  const inputsOf = ({ pins }: Cell): string[] =>
    pins.flatMap(({ name, direction }) => (direction === "input" ? name : []));
  return cells
    .filter((cell) => cell.states.length === model.states.length)
    .filter((cell) => inputsOf(cell).length === inputsOf(model).length + count)
    .flatMap((cell) =>
      Array.from(tiesOf(inputsOf(cell), count), (ties) => offerOf(cell, new Map(ties))),
    );
}

/** The smallest of the cells that does what `model` does, on the wires of the model's pins. */
function directPart(
  model: Cell,
  offers: readonly Offer[],
  wires: readonly number[],
): Part | undefined {
  const outputs = model.pins.filter(drives).map(({ name }) => name);
  const mirror = mirrored(model);
  for (const { cell, acting, ties } of offers) {
    const match = matchCell(model, outputs, acting) ?? matchCell(mirror, outputs, acting);
    if (!match) continue;
    const wireOf = new Map(model.pins.map(({ name }, pin) => [match.pins.get(name), wires[pin]]));
    for (const [name, level] of ties) wireOf.set(name, TIED - level);
    return { cell, wires: cell.pins.map(({ name }) => wireOf.get(name) ?? OPEN) };
  }
  return undefined;
}

function findParts(model: Cell, cells: readonly Cell[], tied: number): Part[] | undefined {
  const { pins } = model;
  const inverter = gateCell("not", 1);
  const offers = offersFor(model, cells, tied);
  const inverterOffers = [0, ...(tied > 0 ? [1] : [])].flatMap((count) =>
    offersFor(inverter, cells, count),
  );
  const choices = Array.from({ length: 2 ** pins.length }, (_, choice) => choice);
  for (const choice of choices.sort((left, right) => countBits(left) - countBits(right))) {
    const wires = pins.map((_, pin) => ((choice >> pin) & 1 ? pins.length + pin : pin));
    const turned = pins.filter((_, pin) => wires[pin] !== pin);
    if (turned.some((pin) => pin.threeState)) continue;
    const inverted = new Set(turned.map(({ name }) => name));
    const main = directPart(behindInverters(model, inverted), offers, wires);
    if (!main) continue;
    const inverters = turned.map((pin) => {
      const ends = [pins.indexOf(pin), wires[pins.indexOf(pin)]];
      return directPart(inverter, inverterOffers, drives(pin) ? ends.reverse() : ends);
    });
    return inverters.every((part) => part !== undefined) ? [main, ...inverters] : undefined;
  }
  return undefined;
}

const partsIn = derived((library: Library) => {
  const cells = preferredFirst(library.cells.values());
  return Array.from({ length: MOST_TIED_PINS + 1 }, (_, tied) =>
    derived((model: Cell) => findParts(model, cells, tied)),
  );
});

/** The library's cell for a small built-in one, followed by the fewest inverters that make it fit. */
export function libraryParts(model: Cell, library: Library): Part[] | undefined {
  return model.pins.length > MOST_PINS ? undefined : partsIn(library)[0](model);
}

/** As `libraryParts`; failing that, a cell with more inputs, of which the fewest are tied. */
export function tiedLibraryParts(model: Cell, library: Library): Part[] | undefined {
  const isGate = model.states.length === 0 && model.pins.every(({ threeState }) => !threeState);
  // Any wider gate is better built from others.
  const most = !isGate ? MOST_TIED_PINS : Number(model.pins.length <= 3);
  return partsIn(library)
    .slice(1, most + 1)
    .reduce((found, search) => found ?? search(model), libraryParts(model, library));
}
