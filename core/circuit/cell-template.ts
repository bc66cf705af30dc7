/** A cell's functions as gates, compiled once and copied for each instance. */
import { variableUses, type Expression } from "../model/expression.js";
import { drives, pinIndex, type Cell, type CellState } from "../model/library.js";
import type { Bit } from "../model/logic.js";
import { derived } from "../model/netlist.js";
import { AND, INPUT, INVERTED, NOT, OR, OUTPUT_SLOT, UNKNOWN, XOR } from "./circuit.js";

/** The gates of one stored bit. `clear` and `preset` are -1 where the cell has none. */
export interface StateGates {
  /** An input gate that carries the stored value. */
  readonly output: number;
  readonly clock: number;
  readonly next: number;
  readonly clear: number;
  readonly preset: number;
}

export interface CellTemplate {
  /** An input is a gate of the template, or `~index` for a pin of the cell. */
  readonly gates: readonly { readonly kind: number; readonly inputs: readonly number[] }[];
  /** For each pin, the gate and slot where its faults sit; the gate is -1 where it has none. */
  readonly pinGate: readonly number[];
  readonly pinSlot: readonly number[];
  /** `floats` is the gate that is true while a three-state output is off, or -1. */
  readonly outputs: readonly { readonly pin: number; readonly floats: number }[];
  readonly pulls: readonly { readonly pin: number; readonly level: Bit }[];
  readonly states: readonly StateGates[];
  /** Inputs whose effect is not modelled. */
  readonly opaqueInputs: readonly number[];
}

const OPERATIONS = { and: AND, or: OR, xor: XOR };

function expressionsOf(cell: Cell): Expression[] {
  const { pins, states } = cell;
  // With both controls, the inverted state uses each of them once more.
  const controls = states.flatMap(({ clear, preset }) => (clear && preset ? [clear, preset] : []));
  return [
    ...pins.flatMap((pin) => [pin.function, pin.threeState]),
    ...states.flatMap((state) => [state.clock, state.next, state.clear, state.preset]),
    ...controls,
  ].filter((expression) => expression !== undefined);
}

/** Without `showsBoth`, the inverted output is the inverse of the state even under clear and preset. */
function buildTemplate(cell: Cell, showsBoth: boolean): CellTemplate {
  const gates: { kind: number; inputs: number[] }[] = [];
  const pinGate = cell.pins.map(() => -1);
  const pinSlot = cell.pins.map(() => OUTPUT_SLOT);
  const variables = new Map<string, number>();
  const opaqueInputs: number[] = [];
  const pulls = cell.pins.flatMap(({ pull }, pin) =>
    pull === undefined ? [] : [{ pin, level: pull }],
  );
  if (cell.kind === "physical")
    return { gates, pinGate, pinSlot, outputs: [], pulls, states: [], opaqueInputs };

  function add(kind: number, inputs: number[]): number {
    inputs.forEach((input, slot) => {
      if (input < 0) [pinGate[~input], pinSlot[~input]] = [gates.length, slot];
    });
    return gates.push({ kind, inputs }) - 1;
  }
  function invertedState(state: CellState): number {
    const inverse = add(NOT, [variables.get(state.name)!]);
    if (!showsBoth || !state.clear || !state.preset) return inverse;
    const both = add(AND, [operand(state.clear), operand(state.preset)]);
    const value = state.whenBoth?.inverted;
    const forced = add(value === undefined ? UNKNOWN : value ? AND : OR, []);
    return add(OR, [add(AND, [inverse, add(NOT, [both])]), add(AND, [both, forced])]);
  }
  function operand(expression: Expression): number {
    if (expression.kind !== "variable") return gateFor(expression);
    if (!variables.has(expression.name)) {
      const state = cell.states.find((each) => each.invertedName === expression.name);
      variables.set(expression.name, state ? invertedState(state) : add(UNKNOWN, []));
    }
    return variables.get(expression.name)!;
  }
  /** Always a new gate, so that a fault on it belongs to this expression alone. */
  function gateFor(expression: Expression, inversion = 0): number {
    switch (expression.kind) {
      case "constant":
        return add((expression.value ? AND : OR) | inversion, []);
      case "variable":
        return add(AND | inversion, [operand(expression)]);
      case "not":
        return gateFor(expression.operand, inversion ^ INVERTED);
      default:
        return add(OPERATIONS[expression.kind] | inversion, expression.operands.map(operand));
    }
  }
  const optional = (expression?: Expression): number => (expression ? gateFor(expression) : -1);

  const opaque = cell.kind === "black-box" || cell.pins.some((pin) => drives(pin) && !pin.function);
  const uses = expressionsOf(cell).flatMap(variableUses);
  for (const { name, direction } of cell.pins) {
    if (direction !== "input" && direction !== "inout") continue;
    const pin = pinIndex(cell, name);
    // A pin that enters several gates needs one place for its faults: a buffer.
    // On a two-way pin they sit on its driver, which is made later.
    const direct =
      !opaque && direction === "input" && uses.filter((use) => use === name).length === 1;
    variables.set(name, direct ? ~pin : add(AND, [~pin]));
    if (opaque) opaqueInputs.push(variables.get(name)!);
  }
  for (const state of cell.states) variables.set(state.name, add(INPUT, []));
  const states = cell.states.map((state) => ({
    output: variables.get(state.name)!,
    clock: gateFor(state.clock),
    next: gateFor(state.next),
    clear: optional(state.clear),
    preset: optional(state.preset),
  }));
  const outputs = cell.pins.flatMap((pin, index) => {
    if (!drives(pin)) return [];
    const floats = optional(pin.threeState);
    pinGate[index] = pin.function ? gateFor(pin.function) : add(UNKNOWN, []);
    pinSlot[index] = OUTPUT_SLOT;
    return [{ pin: index, floats }];
  });
  return { gates, pinGate, pinSlot, outputs, pulls, states, opaqueInputs };
}

export const templateOf = derived((cell: Cell) => buildTemplate(cell, true));

/** As `templateOf`, with no path from the clear and preset pins to an output. */
export const loopFreeTemplateOf = derived((cell: Cell) => buildTemplate(cell, false));
