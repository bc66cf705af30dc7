/** Expands the hierarchy below the top module into one netlist. */
import { wireParts } from "scanloom/sdk/hardware";
import { IntList } from "scanloom/sdk/math";
import {
  bitAt,
  emptyNetlist,
  NamePool,
  NetlistEditor,
  OPEN,
  TOP_SCOPE,
} from "scanloom/sdk/netlist";
import type { Cell, Netlist } from "scanloom/sdk/netlist";
import { counted, didYouMean, listSome, quoted, type DftError } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { eachFirmOutput } from "../netlists/drivers.js";
import { PULL_CELLS } from "../netlists/pull-cells.js";
import { widthOf, type Warn } from "../source.js";
import { checkSize } from "./hierarchy.js";
import { findLeaves, primitiveCell, type Leaf } from "./leaves.js";
import { FIRST_WIRE_BIT, operandBits, SWITCH_CELL, UNKNOWN_BIT } from "./module.js";
import type { Body, Instance, Module } from "./module.js";
import { NetJoiner } from "./net-joiner.js";
import type { ParsedSource } from "./parser.js";

/** One use of a module. */
interface Frame {
  readonly scope: number;
  readonly body: Body;
  readonly shift: number;
}

/** An instance, or one element of an array of instances. */
interface Use {
  readonly frame: Frame;
  readonly instance: Instance;
  readonly element: number;
}

function nodeOf({ shift }: Frame, bit: number): number {
  return bit < FIRST_WIRE_BIT ? bit : bit + shift;
}

function nameOf({ instance: { name, range }, element }: Use): string {
  return range ? `${name}[${bitAt(range, element)}]` : name;
}

export class Elaboration {
  private readonly editor: NetlistEditor;
  private readonly joiner = new NetJoiner();
  private readonly leaves: Map<string, Leaf>;
  private readonly offsets = new IntList();
  private readonly resized = new Set<string>();
  /** The nodes on the left of an `assign`, with its offset. */
  private readonly assigned = new Map<number, number>();
  /** The nodes on the pins of the cell in hand. */
  private readonly pins: number[] = [];
  private names?: NamePool;

  /** `design` holds the modules to expand, none of them flawed. */
  constructor(
    private readonly parsed: ParsedSource,
    private readonly top: Module,
    private readonly design: ReadonlySet<Module>,
    private readonly binder: CellBinder,
  ) {
    checkSize(parsed, design);
    this.editor = new NetlistEditor(emptyNetlist(top.name, "verilog"));
    this.leaves = findLeaves(parsed, design, binder);
  }

  run(warn: Warn): Netlist {
    const { editor, top, offsets } = this;
    const { source } = this.parsed;
    const pending = this.fill(this.open(TOP_SCOPE, top));
    for (let use = pending.pop(); use; use = pending.pop()) {
      for (const child of this.fill(this.enter(use))) pending.push(child);
    }
    const netOf = this.joiner.addNets(editor, (stem) => this.madeUpName(stem));
    const draft = editor.finish();
    // Until all joins were known, the pins held nodes.
    const pinNet = draft.pinNet.map((node) => (node === OPEN ? OPEN : netOf[node]));
    if (this.resized.size > 0) {
      const what = `${counted(this.resized.size, "port")} connected to a net of another width`;
      warn(
        `${source.fileAt(top.offset)}: ${what}, cut or extended as in Verilog: ${listSome([...this.resized])}.`,
      );
    }
    const netlist = this.binder.settle({ ...draft, pinNet }, (instance) =>
      source.locate(instance < 0 ? top.offset : offsets.items[instance]),
    );
    this.warnOfReversedAssigns(draft, warn);
    return netlist;
  }

  /** `draft` has nodes on its pins. */
  private warnOfReversedAssigns(draft: Netlist, warn: Warn): void {
    if (this.assigned.size === 0) return;
    const offsets = new Set<number>();
    eachFirmOutput(draft, (node) => {
      if (this.assigned.has(node)) offsets.add(this.assigned.get(node)!);
    });
    if (offsets.size === 0) return;
    const { file, line } = this.parsed.source.locate([...offsets][0]);
    warn(
      `${file}:${line}: ${counted(offsets.size, "assignment")} to a net that a cell drives, read as joining both sides; in Verilog the right side would not follow the cell.`,
    );
  }

  private open(scope: number, { body, offset }: Module): Frame {
    const frame = { scope, body: body!, shift: this.joiner.addScope(scope, body!) };
    for (const { supply, direction, firstBit, range } of frame.body.wires) {
      // A supply that comes in through a port is driven from outside.
      if (supply === undefined || (direction && direction !== "output")) continue;
      for (let bit = 0; bit < widthOf(range); bit++)
        this.join(nodeOf(frame, firstBit + bit), supply, offset);
    }
    return frame;
  }

  /** Adds the module's own contents, and returns its uses of other modules, last first. */
  private fill(frame: Frame): Use[] {
    const { assigns, instances, operands } = frame.body;
    for (const { target, offset, isPort } of assigns) {
      const [left, right] = [operandBits(operands, target), operandBits(operands, target + 1)];
      left.forEach((bit, position) => {
        if (bit < FIRST_WIRE_BIT) {
          const message = "an `assign` has a number on its left.";
          throw this.parsed.source.syntaxError(message, offset, "Swap its sides.");
        }
        const value = right[position + right.length - left.length] ?? 0;
        if (value === UNKNOWN_BIT) return;
        this.join(nodeOf(frame, bit), nodeOf(frame, value), offset);
        if (value !== bit && !isPort) this.assigned.set(nodeOf(frame, bit), offset);
      });
    }
    const children: Use[] = [];
    for (const instance of instances) {
      const leaf = instance.primitive ? undefined : this.leaves.get(instance.type);
      for (let element = 0; element < widthOf(instance.range); element++) {
        const use = { frame, instance, element };
        if (instance.primitive ? /^r?tran$/.test(instance.type) : instance.type === SWITCH_CELL)
          this.addSwitch(use);
        else if (leaf) this.addLeaf(use, leaf);
        else if (instance.primitive) this.addGate(use);
        else children.push(use);
      }
    }
    return children.reverse();
  }

  /** Opens the scope of a module's use, and joins its ports to the nets outside. */
  private enter(use: Use): Frame {
    const { frame: outer, instance } = use;
    const module = this.parsed.modules.get(instance.type)!;
    if (instance.name === "") throw this.error(use, "verilog-syntax", "has no name.", "Name it.");
    const scope = { parent: outer.scope, instanceName: nameOf(use), moduleName: module.name };
    const inner = this.open(this.editor.addScope(scope), module);
    const { ports } = inner.body;
    const unconnected = new Map(ports.map((port) => [port.name, port]));
    const order = [...unconnected.keys()];
    for (let operand = instance.first; operand < instance.end; operand++) {
      const name = this.portName(use, operand, order);
      const port = unconnected.get(name);
      if (!port) throw this.badPort(use, name, order);
      unconnected.delete(name);
      const width = widthOf(port.range);
      const bits = this.share(use, operand, width);
      if (bits.length === 0) continue;
      if (bits.length !== width && bits.some((bit) => bit >= FIRST_WIRE_BIT))
        this.resized.add(`${nameOf(use)}.${name}`);
      // The side that receives is padded with zeros, or with the sign of what it receives.
      const isSigned = outer.body.operands.signed?.has(operand);
      const inputPad = isSigned ? nodeOf(outer, bits[0]) : 0;
      const outputPad = port.signed ? nodeOf(inner, port.firstBit) : 0;
      for (let place = 1; place <= Math.max(width, bits.length); place++) {
        const own = place <= width ? nodeOf(inner, port.firstBit + width - place) : undefined;
        const bit = bits.at(-place);
        if (bit === UNKNOWN_BIT) continue;
        const other = bit === undefined ? undefined : nodeOf(outer, bit);
        const padded =
          own === undefined ? "output" : other === undefined ? "input" : port.direction;
        if (padded === port.direction)
          this.join(own ?? outputPad, other ?? inputPad, instance.offset);
      }
    }
    return inner;
  }

  private addLeaf(use: Use, { cell, ports, order, parts }: Leaf): void {
    const { frame, instance } = use;
    const { start, bits } = frame.body.operands;
    const { pins } = this;
    pins.length = 0;
    for (let pin = 0; pin < cell.pins.length; pin++) pins.push(OPEN);
    for (let operand = instance.first; operand < instance.end; operand++) {
      const name = this.portName(use, operand, order);
      const port = ports.get(name);
      if (!port || pins[port[0]] !== OPEN) throw this.badPort(use, name, [...ports.keys()]);
      if (port.length === 1 && start[operand + 1] - start[operand] === 1) {
        pins[port[0]] = this.pinNode(frame, bits[start[operand]]);
      } else {
        this.fitted(use, operand, port.length, name).forEach(
          (node, place) => (pins[port[place]] = node),
        );
      }
    }
    const name = instance.name ? nameOf(use) : this.madeUpName(`${cell.name}_gate`);
    if (!parts) return this.addCell(use, name, cell, pins);
    const newNode = (): number => this.joiner.addLoose(frame.scope, `${name}_inverted`);
    wireParts(parts, pins, newNode).forEach((part, index) => {
      const own = index === 0 ? name : this.madeUpName(`${name}_inverter`);
      this.addCell(use, own, part.cell, part.wires);
    });
  }

  private terminals(use: Use): number[] {
    const { first, end } = use.instance;
    const nodes: number[] = [];
    for (let operand = first; operand < end; operand++) {
      nodes.push(this.fitted(use, operand, 1, `terminal ${operand - first + 1}`)[0] ?? OPEN);
    }
    return nodes;
  }

  /** A switch that is always on makes one net of two. */
  private addSwitch(use: Use): void {
    const nodes = this.terminals(use);
    if (nodes.length !== 2 || nodes.includes(OPEN))
      throw this.error(use, "verilog-syntax", "does not join two nets.", "Give it two terminals.");
    this.join(nodes[0], nodes[1], use.instance.offset);
    this.joiner.markSwitched(nodes[0]);
  }

  private addGate(use: Use): void {
    const { type, first, end, name } = use.instance;
    const nodes = this.terminals(use);
    // A buffer or an inverter has one input and any number of outputs; other gates have one output.
    const hasOneInput = type === "buf" || type === "not";
    const outputCount = PULL_CELLS.has(type) ? nodes.length : hasOneInput ? nodes.length - 1 : 1;
    const outputs = nodes.splice(0, Math.max(1, outputCount));
    const cell = primitiveCell(type, nodes.length);
    if (!cell) {
      const hint = "Use logic gates or library cells, or name the module in `blackBoxes`.";
      const flaw = `with ${counted(end - first, "terminal")} cannot be modelled.`;
      throw this.error(use, "unsupported-verilog", flaw, hint);
    }
    outputs.forEach((output, index) => {
      const own =
        name !== "" && index === 0 ? nameOf(use) : this.madeUpName(name || `${type}_gate`);
      this.addCell(use, own, cell, [...nodes, output]);
    });
  }

  private addCell(
    { frame, instance }: Use,
    name: string,
    cell: Cell,
    nodes: readonly number[],
  ): void {
    this.editor.addInstance(name, cell, nodes, frame.scope);
    this.offsets.push(instance.offset);
  }

  /** The bits of a connection that go to one element of an array of instances. */
  private share({ frame, instance, element }: Use, operand: number, width: number): Int32Array {
    const bits = operandBits(frame.body.operands, operand);
    const divided = bits.length === width * widthOf(instance.range);
    return divided ? bits.subarray(element * width, (element + 1) * width) : bits;
  }

  /** The nodes for a port of a cell. Only a number may be wider or narrower than the port. */
  private fitted(use: Use, operand: number, width: number, port: string): number[] {
    const bits = this.share(use, operand, width);
    if (bits.length !== width && bits.some((bit) => bit >= FIRST_WIRE_BIT)) {
      const message = `connects ${counted(bits.length, "bit")} to ${quoted(port)}, which has ${width}.`;
      throw this.error(use, "width-mismatch", message, "Connect as many bits as the port has.");
    }
    const nodes: number[] = [];
    for (let place = bits.length - width; place < bits.length && bits.length > 0; place++) {
      nodes.push(this.pinNode(use.frame, place < 0 ? 0 : bits[place]));
    }
    return nodes;
  }

  private pinNode(frame: Frame, bit: number): number {
    return bit === UNKNOWN_BIT ? this.joiner.addLoose(frame.scope, "undriven") : nodeOf(frame, bit);
  }

  private portName(use: Use, operand: number, order?: readonly string[]): string {
    const name = use.frame.body.operands.port[operand] || order?.[operand - use.instance.first];
    if (name) return name;
    if (order) {
      const message = `has more connections than the module's ${counted(order.length, "port")}.`;
      throw this.error(use, "unknown-pin", message, "Check it against the module's header.");
    }
    const hint = "Give the cell's Verilog model, or connect by name.";
    if (!this.binder.describes(use.instance.type))
      throw this.error(use, "unknown-cell", "has no definition.", hint);
    const flaw = "connects by position, but a library gives no pin order.";
    throw this.error(use, "positional-connection", flaw, hint);
  }

  private badPort(use: Use, name: string, ports: readonly string[]): DftError {
    const hint = `The ports are ${listSome(ports, 10)}.`;
    if (ports.includes(name))
      return this.error(use, "duplicate-name", `connects ${quoted(name)} twice.`, hint);
    const flaw = `has no port ${quoted(name)}${didYouMean(name, ports)}`;
    return this.error(use, "unknown-pin", flaw, hint);
  }

  private error({ instance }: Use, code: string, flaw: string, hint: string): DftError {
    const { name, type, offset } = instance;
    const subject = name ? `the instance ${quoted(name)} of ${quoted(type)}` : `a \`${type}\` gate`;
    return this.parsed.source.error(code, `${subject} ${flaw}`, offset, hint);
  }

  private join(one: number, other: number, offset: number): void {
    if (this.joiner.join(one, other)) return;
    const message = "a net is tied to both 0 and 1.";
    throw this.parsed.source.error("multiple-drivers", message, offset, "Keep one of the two.");
  }

  /** A name that no module of the design has. */
  private madeUpName(stem: string): string {
    this.names ??= new NamePool(
      [...this.design].flatMap(({ body }) =>
        [...body!.wires, ...body!.instances].map(({ name }) => name),
      ),
    );
    return this.names.take(stem);
  }
}
