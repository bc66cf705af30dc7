/** A simulation model of a library cell, made of gates and tables, as one cell with functions. */
import { constant, NamePool, not, substitute, variable } from "scanloom/sdk/netlist";
import { variablesOf, variableUses } from "scanloom/sdk/netlist";
import type { Bit, Cell, CellPin, CellState, Expression } from "scanloom/sdk/netlist";
import { plainForm } from "../read-liberty/plain-form.js";
import { primitiveCell } from "./leaves.js";
import { operandBits, type Body, type Instance, type Module } from "./module.js";
import { primitiveTableCell, supplyNamed } from "./primitive-table.js";

const MAXIMUM_GATES = 100;
const MAXIMUM_STATES = 8;
const MAXIMUM_LITERALS = 500;

/** The module is more than one cell can describe, and is expanded like any other. */
class NoCell {}

/** An instance in a model, with the bit on each of its cell's pins. */
interface Gate {
  readonly cell: Cell;
  readonly bits: readonly (number | undefined)[];
  /** The model's names for the gate's states, once something reads them. */
  readonly states: Map<string, Expression>;
}

type Driver = { gate: Gate; pin: CellPin } | { bit: number } | { value: Expression };

/** Follows the outputs back, so that what only serves timing checks is never looked at. */
class Model {
  private readonly drivers = new Map<number, Driver[]>();
  private readonly values = new Map<number, Expression | undefined>();
  private readonly states: { gate: Gate; state: CellState; names: [string, string] }[] = [];
  private readonly names: NamePool;

  constructor(
    private readonly body: Body,
    gates: readonly Gate[],
  ) {
    const { ports, wires, assigns, operands } = body;
    this.names = new NamePool(ports.map(({ name }) => name));
    for (const value of [0, 1] as Bit[]) this.drive(value, { value: constant(value) });
    for (const { name, direction, supply, firstBit } of wires) {
      if (direction && direction !== "output") this.drive(firstBit, { value: variable(name) });
      else if (supply !== undefined) this.drive(firstBit, { bit: supply });
    }
    for (const { target } of assigns) {
      const [left, right] = [operandBits(operands, target), operandBits(operands, target + 1)];
      if (left.length !== 1) throw new NoCell();
      this.drive(left[0], { bit: right.at(-1)! });
    }
    for (const gate of gates) {
      gate.cell.pins.forEach((pin, index) => {
        if (pin.direction === "output") this.drive(gate.bits[index], { gate, pin });
      });
    }
  }

  cell(name: string): Cell {
    const { ports } = this.body;
    const outputs = ports.map((port) => port.direction === "output" && this.output(port.firstBit));
    const states: CellState[] = [];
    // What a state loads may bring in more states.
    for (const { gate, state, names } of this.states) {
      const own = (part: Expression): Expression => plainForm(this.within(gate, part));
      const [clear, preset] = [state.clear, state.preset].map((part) => part && own(part));
      const [clock, next] = [state.clock, state.next].map(own);
      states.push({ ...state, name: names[0], invertedName: names[1], clock, next, clear, preset });
    }
    const parts = [
      ...outputs.flatMap((output) => (output ? [output.function, output.threeState] : [])),
      ...states.flatMap(({ clock, next, clear, preset }) => [clock, next, clear, preset]),
    ];
    const read = new Set(parts.flatMap((part) => (part ? variablesOf(part) : [])));
    const pins = ports.map(({ name, direction }, index): CellPin => {
      if (outputs[index]) return { name, direction: "output", ...outputs[index] };
      const supply = read.has(name) ? undefined : supplyNamed(name);
      if (supply) return { name, direction: "supply", supply };
      if (direction === "inout") throw new NoCell();
      return { name, direction: "input" };
    });
    return { name, kind: "logic", area: 0, pins, states };
  }

  private drive(bit: number | undefined, driver: Driver): void {
    if (bit !== undefined) this.drivers.set(bit, [...(this.drivers.get(bit) ?? []), driver]);
  }

  private driverOf(bit: number | undefined): Driver {
    const drivers = this.drivers.get(bit!);
    // Some models feed an input back to itself, to filter unknown values.
    if (drivers && "value" in drivers[0]) return drivers[0];
    if (drivers?.length !== 1) throw new NoCell();
    return drivers[0];
  }

  private output(bit: number): Pick<CellPin, "function" | "threeState"> {
    const driver = this.driverOf(bit);
    if (!("gate" in driver) || !driver.pin.threeState || driver.pin.pull !== undefined)
      return { function: plainForm(this.valueAt(bit)) };
    const { gate, pin } = driver;
    const own = (part: Expression): Expression => plainForm(this.within(gate, part));
    return { function: own(pin.function!), threeState: own(pin.threeState!) };
  }

  private valueAt(bit: number | undefined): Expression {
    const driver = this.driverOf(bit);
    if (!this.values.has(bit!)) {
      this.values.set(bit!, undefined);
      this.values.set(bit!, this.valueOf(driver));
    }
    // A net that is still being worked out lies on a loop.
    const value = this.values.get(bit!);
    if (!value || variableUses(value).length > MAXIMUM_LITERALS) throw new NoCell();
    return value;
  }

  private valueOf(driver: Driver): Expression {
    if ("value" in driver) return driver.value;
    if ("bit" in driver) return this.valueAt(driver.bit);
    const { gate, pin } = driver;
    // A pull that is alone on its net is how models write a constant.
    if (pin.pull !== undefined) return constant(pin.pull);
    if (pin.threeState || !pin.function) throw new NoCell();
    return this.within(gate, pin.function);
  }

  /** An expression of a gate's cell, over the pins and states of the model. */
  private within(gate: Gate, expression: Expression): Expression {
    const { cell, bits, states } = gate;
    return substitute(expression, (name) => {
      const pin = cell.pins.findIndex((each) => each.name === name);
      if (pin >= 0) return this.valueAt(bits[pin]);
      const state = cell.states.find((each) => each.name === name || each.invertedName === name);
      if (state && !states.has(name)) {
        const names: [string, string] = [this.names.take("IQ"), this.names.take("IQN")];
        if (this.states.push({ gate, state, names }) > MAXIMUM_STATES) throw new NoCell();
        states.set(state.name, variable(names[0]));
        states.set(state.invertedName, not(variable(names[0])));
      }
      return states.get(name);
    });
  }
}

export class CellModels {
  private readonly cells = new Map<Module, Cell | undefined>();

  constructor(private readonly modules: ReadonlyMap<string, Module>) {}

  /** The cell of a primitive, or of a module that is marked as a cell and is simple enough. */
  cellOf(module: Module): Cell | undefined {
    return module.isModel ? this.collapse(module) : undefined;
  }

  private collapse(module: Module): Cell | undefined {
    const { flaw, body } = module;
    // Expressions that were left out do no harm unless an output needs them.
    const isRead = !flaw || (flaw.code === "behaviour" && body && body.instances.length > 0);
    if (!isRead) return undefined;
    if (!this.cells.has(module)) {
      this.cells.set(module, undefined);
      try {
        this.cells.set(module, this.make(module));
      } catch (error) {
        if (!(error instanceof NoCell)) throw error;
      }
    }
    return this.cells.get(module);
  }

  private make({ name, table, body }: Module): Cell {
    if (table) return primitiveTableCell(name, table);
    const { instances, wires, holdsCharge, register, ports } = body!;
    const isPlain = !holdsCharge && !register && ports.every(({ range }) => !range);
    if (!isPlain || Math.max(instances.length, wires.length / 2) > MAXIMUM_GATES)
      throw new NoCell();
    const gates = instances.flatMap((instance) => this.gatesOf(instance, body!));
    return new Model(body!, gates).cell(name);
  }

  private gatesOf(instance: Instance, { operands, instances }: Body): Gate[] {
    const { type, primitive, range, first, end } = instance;
    const bits = Array.from({ length: end - first }, (_, terminal) => {
      const connected = operandBits(operands, first + terminal);
      if (range || (connected.length > 1 && connected[0] > 1)) throw new NoCell();
      return connected.at(-1);
    });
    if (primitive) {
      const outputs = bits.splice(0, type === "buf" || type === "not" ? bits.length - 1 : 1);
      const cell = primitiveCell(type, bits.length);
      if (!cell) throw new NoCell();
      return outputs.map((output) => ({ cell, bits: [...bits, output], states: new Map() }));
    }
    const module = this.modules.get(type);
    // A cell of one drive strength may wrap the model that all share. More than that is a design.
    const wrapped = instances.filter((each) => this.modules.get(each.type)?.body);
    const cell = module && wrapped.length <= 1 && this.collapse(module);
    if (!cell || bits.length > cell.pins.length) throw new NoCell();
    const ports = operands.port.slice(first, end);
    if (ports.some((port) => port && !cell.pins.some(({ name }) => name === port)))
      throw new NoCell();
    const onPins = cell.pins.map(({ name }, pin) => bits[ports[0] ? ports.indexOf(name) : pin]);
    return [{ cell, bits: onPins, states: new Map() }];
  }
}
