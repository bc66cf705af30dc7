/** The cells behind the instances that are not expanded. */
import { libraryParts, type Part } from "scanloom/sdk/hardware";
import { cellPortsOf, gateCell, storageCell, threeStateCell } from "scanloom/sdk/netlist";
import type { Cell, GateName } from "scanloom/sdk/netlist";
import { portPins, type CellBinder } from "../netlists/cell-binder.js";
import { PULL_CELLS } from "../netlists/pull-cells.js";
import { yosysCell } from "../netlists/yosys-cells.js";
import { widthOf } from "../source.js";
import { SWITCH_CELL, type Module } from "./module.js";
import type { ParsedSource } from "./parser.js";
import { registerOf } from "./register-module.js";
import { canMapTo } from "./synthesis/library.js";

export interface Leaf {
  readonly cell: Cell;
  /** The cell's pins behind each port, leftmost first. */
  readonly ports: ReadonlyMap<string, readonly number[]>;
  /** The ports in header order, when a module gives one. */
  readonly order?: readonly string[];
  /** The library's cells that take its place. */
  readonly parts?: readonly Part[];
}

function renamed(cell: Cell, ports: readonly string[], order?: readonly string[]): Leaf {
  return { cell, ports: new Map(ports.map((port, pin) => [port, [pin]])), order };
}

/** One of the simple gates and storage cells that Yosys writes, such as `$_DFF_PN0_`. */
export function yosysLeaf(type: string): Leaf | undefined {
  const whole = yosysCell(type);
  return whole?.parts.length === 1 ? renamed(whole.parts[0].cell, whole.ports) : undefined;
}

/** The cell of a Verilog gate with this many inputs, if there is one. */
export function primitiveCell(type: string, inputs: number): Cell | undefined {
  if (inputs === 0) return PULL_CELLS.get(type);
  if (type.includes("if")) {
    const valid = inputs === 2 && !type.includes("tran");
    return valid ? threeStateCell(type.endsWith("1") ? 1 : 0, type.startsWith("not")) : undefined;
  }
  return /^(n?and|x?n?or|buf|not)$/.test(type) ? gateCell(type as GateName, inputs) : undefined;
}

function boundLeaf(cell: Cell, order?: readonly string[]): Leaf {
  // A bit of a bus pin can also be connected by itself, under an escaped name.
  const ports = new Map<string, readonly number[]>([
    ...cellPortsOf(cell).map(({ name, pins }) => [name, pins] as const),
    ...cell.pins.map(({ name }, pin) => [name, [pin]] as const),
  ]);
  return { cell, ports, order };
}

/** A leaf for each type that the design instantiates and does not expand. */
export function findLeaves(
  { modules }: ParsedSource,
  design: ReadonlySet<Module>,
  binder: CellBinder,
): Map<string, Leaf> {
  const orderOf = (type: string): string[] | undefined =>
    (modules.get(type)?.body?.ports ?? binder.models.get(type)?.pins)?.map(({ name }) => name);
  const uses = new Map<string, { widths: Map<string, number>; order?: string[] }>();
  for (const { body } of design) {
    const { port, start } = body!.operands;
    for (const { type, primitive, range, first, end } of body!.instances) {
      if (primitive || type === SWITCH_CELL) continue;
      let use = uses.get(type);
      if (!use) uses.set(type, (use = { widths: new Map(), order: orderOf(type) }));
      for (let operand = first; operand < end; operand++) {
        const name = port[operand] || use.order?.[operand - first];
        const width = Math.ceil((start[operand + 1] - start[operand]) / widthOf(range));
        if (name && width > (use.widths.get(name) ?? -1)) use.widths.set(name, width);
      }
    }
  }
  const leaves = new Map<string, Leaf>();
  for (const [type, { widths, order }] of uses) {
    const module = modules.get(type);
    if (module && design.has(module)) continue;
    const own = !binder.describes(type) && !binder.isBlackBox(type);
    const register = own && module && registerOf(module);
    const generic = own && yosysLeaf(type);
    if (generic) {
      const { library } = binder;
      const parts = canMapTo(library) ? libraryParts(generic.cell, library) : undefined;
      leaves.set(type, { ...generic, parts });
    } else if (register) {
      const { data, clock, output, negative } = register;
      const cell = storageCell({ kind: "flip-flop", negative });
      leaves.set(type, renamed(cell, [data.name, clock.name, output.name], order));
    } else {
      const declared = module?.body?.ports.flatMap(({ name, direction, range }) =>
        portPins(name, direction!, range),
      );
      leaves.set(type, boundLeaf(binder.bind(type, widths, declared), order));
    }
  }
  return leaves;
}
