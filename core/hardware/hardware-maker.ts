import { matchCell, preferredFirst } from "../circuit/rules/match-cells.js";
import type { CellMatch } from "../circuit/rules/match-cells.js";
import { gateCell, multiplexerCell, storageCell } from "../model/builtin-cells.js";
import type { StorageShape } from "../model/builtin-cells.js";
import { drives, pinIndex } from "../model/library.js";
import type { Cell, CellPin, Library } from "../model/library.js";
import type { Bit } from "../model/logic.js";
import { cellOf, instanceCount, OPEN, TOP_SCOPE } from "../model/netlist.js";
import type { Netlist } from "../model/netlist.js";
import { NetlistEditor } from "../model/netlist-editor.js";

type Supplies = ReadonlyMap<string, { readonly pin: CellPin; readonly net: number }>;

/**
 * Adds test logic to a netlist, from the library's own cells. `near` is the instance that a new
 * cell serves: the cell joins its module and takes its supplies.
 */
export class HardwareMaker {
  readonly editor: NetlistEditor;
  /** The library's usable cells, best first; none for a design of built-in cells. */
  readonly cells: readonly Cell[];
  /** Built-in cells that had to stand in for a function that the library lacks. */
  readonly standIns = new Set<string>();
  private readonly matches = new Map<Cell, CellMatch | undefined>();
  private readonly inverses = new Map<number, number>();
  private readonly cellsByName: Map<string, Cell>;
  private readonly usualSupplies: Supplies;

  constructor(netlist: Netlist, library: Library) {
    this.editor = new NetlistEditor(netlist);
    const mapped = netlist.cells.some((cell) => cell.kind === "logic" && !cell.builtin);
    this.cells = mapped ? preferredFirst(library.cells.values()) : [];
    this.cellsByName = new Map(netlist.cells.map((cell) => [cell.name, cell]));
    let donor = 0;
    while (donor < instanceCount(netlist) && cellOf(netlist, donor).kind !== "logic") donor++;
    this.usualSupplies = donor < instanceCount(netlist) ? this.suppliesOf(donor) : new Map();
  }

  not(net: number, near: number): number {
    if (!this.inverses.has(net)) this.inverses.set(net, this.add(gateCell("not", 1), [net], near));
    return this.inverses.get(net)!;
  }

  buffer(net: number, near: number): number {
    return this.add(gateCell("buf", 1), [net], near, "buffer");
  }

  /** `net` if `level` is 1, and its inverse otherwise. */
  atLevel(net: number, level: number, near: number): number {
    return level ? net : this.not(net, near);
  }

  gate(name: "and" | "or" | "xor", left: number, right: number, near: number): number {
    const direct = gateCell(name, 2);
    const nand = gateCell("nand", 2);
    if (this.matchOf(direct) || !this.matchOf(nand)) return this.add(direct, [left, right], near);
    if (name === "and") return this.not(this.add(nand, [left, right], near), near);
    if (name === "or") return this.add(nand, [this.not(left, near), this.not(right, near)], near);
    return this.multiplex(left, right, this.not(right, near), near);
  }

  /** Drives `onto` if that is given, and otherwise a new net. */
  multiplex(select: number, low: number, high: number, near: number, onto?: number): number {
    const nand = gateCell("nand", 2);
    if (this.matchOf(multiplexerCell()) || !this.matchOf(nand))
      return this.add(multiplexerCell(), [low, high, select], near, "mux", onto);
    const halves = [
      this.add(nand, [this.not(select, near), low], near),
      this.add(nand, [select, high], near),
    ];
    return this.add(nand, halves, near, "mux", onto);
  }

  /** A plain latch or flip-flop, behind an inverter if the library has only the other polarity. */
  store(
    shape: Pick<StorageShape, "kind" | "negative">,
    data: number,
    clock: number,
    near: number,
    name: string,
  ): number {
    const opposite = storageCell({ ...shape, negative: !shape.negative });
    if (this.matchOf(storageCell(shape)) || !this.matchOf(opposite))
      return this.add(storageCell(shape), [data, clock], near, name);
    return this.add(opposite, [data, this.not(clock, near)], near, name);
  }

  /** Holds an input pin at `level` while `control` is 1, and leaves it as it was otherwise. */
  force(instance: number, pin: string, level: Bit, control: number): void {
    const old = this.editor.netOf(instance, pin);
    if (old === level) return;
    const forcing = this.atLevel(control, level, instance);
    const unused = old === OPEN || old === (level ^ 1);
    this.editor.connect(
      instance,
      pin,
      unused ? forcing : this.gate(level ? "or" : "and", old, forcing, instance),
    );
  }

  /** Changes an instance's cell and keeps its connections. */
  replace(instance: number, { cell, pins }: CellMatch): void {
    const nets = new Map([...pins].map(([old, pin]) => [pin, this.editor.netOf(instance, old)]));
    this.editor.replaceCell(instance, ...this.powered(cell, nets, instance));
  }

  /** Adds the library's cell for a built-in one, whose input pins `inputs` follows. */
  private add(
    model: Cell,
    inputs: readonly number[],
    near: number,
    name = "gate",
    onto?: number,
  ): number {
    const { editor } = this;
    const match = this.matchOf(model);
    if (!match && this.cells.length > 0) this.standIns.add(model.name);
    const scope = near < 0 ? TOP_SCOPE : editor.scopeOf(near);
    const instanceName = editor.uniqueName(`test_${name}`);
    const output = onto ?? editor.addNet(editor.uniqueName(`${instanceName}_out`), scope);
    const nets = new Map(
      model.pins.map((pin, index) => [
        match?.pins.get(pin.name) ?? pin.name,
        index < inputs.length ? inputs[index] : output,
      ]),
    );
    editor.addInstance(instanceName, ...this.powered(match?.cell ?? model, nets, near), scope);
    return output;
  }

  private matchOf(model: Cell): CellMatch | undefined {
    if (!this.matches.has(model)) {
      const outputs = model.pins.filter(drives).map((pin) => pin.name);
      this.matches.set(
        model,
        this.cells.flatMap((cell) => matchCell(model, outputs, cell) ?? [])[0],
      );
    }
    return this.matches.get(model);
  }

  private suppliesOf(instance: number): Supplies {
    const pins = this.editor.cellOf(instance).pins.filter((pin) => pin.direction === "supply");
    const connected = pins
      .map((pin) => ({ pin, net: this.editor.netOf(instance, pin.name) }))
      .filter(({ net }) => net !== OPEN);
    return new Map(connected.map((supply) => [supply.pin.name, supply]));
  }

  /** The cell with any supply pins that the design connects but Liberty omits, and all its nets. */
  private powered(wanted: Cell, nets: ReadonlyMap<string, number>, near: number): [Cell, number[]] {
    const supplies =
      near >= 0 && this.editor.cellOf(near).kind === "logic"
        ? this.suppliesOf(near)
        : this.usualSupplies;
    let cell = this.cellsByName.get(wanted.name);
    if (!cell) {
      const omitted = wanted.builtin
        ? []
        : [...supplies.values()].filter(({ pin }) => pinIndex(wanted, pin.name) < 0);
      cell =
        omitted.length > 0
          ? { ...wanted, pins: [...wanted.pins, ...omitted.map(({ pin }) => pin)] }
          : wanted;
      this.cellsByName.set(cell.name, cell);
    }
    const netOf = (pin: CellPin): number | undefined =>
      pin.direction === "supply" ? supplies.get(pin.name)?.net : nets.get(pin.name);
    return [cell, cell.pins.map((pin) => netOf(pin) ?? OPEN)];
  }
}

/** The warning for built-in cells in a mapped design, if any were needed. */
export function standInWarning(maker: HardwareMaker): string | undefined {
  if (maker.standIns.size === 0) return undefined;
  return `the library has no cell for ${[...maker.standIns].join(", ")}; the built-in one stands in, and synthesis must map it.`;
}
