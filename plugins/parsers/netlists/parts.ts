/** Cells that stand for several others, and the library's cells for a built-in one. */
import { matchCell, preferredFirst } from "scanloom/sdk/circuit";
import { countBits } from "scanloom/sdk/math";
import { derived, drives, gateCell, not, OPEN, substitute, variable } from "scanloom/sdk/netlist";
import type { Cell, Expression, Library } from "scanloom/sdk/netlist";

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
    wires: wires.map((wire) => (wire === OPEN ? OPEN : (known[wire] ??= newNet()))),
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

/** The smallest of the cells that does what `model` does, on the wires of the model's pins. */
function directPart(
  model: Cell,
  cells: readonly Cell[],
  wires: readonly number[],
): Part | undefined {
  const outputs = model.pins.filter(drives).map(({ name }) => name);
  const mirror = mirrored(model);
  for (const cell of cells) {
    const match = matchCell(model, outputs, cell) ?? matchCell(mirror, outputs, cell);
    if (!match) continue;
    const wireOf = new Map(model.pins.map(({ name }, pin) => [match.pins.get(name), wires[pin]]));
    return { cell, wires: cell.pins.map(({ name }) => wireOf.get(name) ?? OPEN) };
  }
  return undefined;
}

function findParts(model: Cell, cells: readonly Cell[]): Part[] | undefined {
  const { pins } = model;
  const choices = Array.from({ length: 2 ** pins.length }, (_, choice) => choice);
  for (const choice of choices.sort((left, right) => countBits(left) - countBits(right))) {
    const wires = pins.map((_, pin) => ((choice >> pin) & 1 ? pins.length + pin : pin));
    const turned = pins.filter((_, pin) => wires[pin] !== pin);
    if (turned.some((pin) => pin.threeState)) continue;
    const inverted = new Set(turned.map(({ name }) => name));
    const main = directPart(behindInverters(model, inverted), cells, wires);
    if (!main) continue;
    const inverters = turned.map((pin) => {
      const ends = [pins.indexOf(pin), wires[pins.indexOf(pin)]];
      return directPart(gateCell("not", 1), cells, drives(pin) ? ends.reverse() : ends);
    });
    return inverters.every((part) => part !== undefined) ? [main, ...inverters] : undefined;
  }
  return undefined;
}

const partsIn = derived((library: Library) => {
  const cells = preferredFirst(library.cells.values());
  return derived((model: Cell) => findParts(model, cells));
});

/** The library's cell for a small built-in one, followed by the fewest inverters that make it fit. */
export function libraryParts(model: Cell, library: Library): Part[] | undefined {
  return partsIn(library)(model);
}
