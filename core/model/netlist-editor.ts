import { IntList } from "../math/int-list.js";
import { pinIndex, type Cell, type Direction } from "./library.js";
import { NamePool } from "./name-pool.js";
import { OPEN, SCALAR, TOP_SCOPE, type Netlist, type Scope, type Signal } from "./netlist.js";
import { bitAt } from "./ports.js";

/** A design with no ports and no instances, for a reader to fill. */
export function emptyNetlist(top: string, format: Netlist["format"]): Netlist {
  return {
    format,
    scopes: [{ parent: -1, instanceName: "", moduleName: top }],
    signals: [],
    cells: [],
    instanceName: [],
    instanceScope: new Int32Array(0),
    instanceCell: new Int32Array(0),
    pinStart: new Int32Array(1),
    pinNet: new Int32Array(0),
    netName: ["1'b0", "1'b1"],
    netScope: new Int32Array(2),
    netBit: Int32Array.of(SCALAR, SCALAR),
  };
}

/**
 * The one way to build or change a netlist; the original stays as it is. Any pin may join any
 * net, whatever their scopes: the Verilog writer adds the module ports that this takes.
 */
export class NetlistEditor {
  private readonly scopes: Scope[];
  private readonly signals: Signal[];
  private readonly cells: Cell[];
  private readonly cellIndex: Map<Cell, number>;
  private readonly instanceName: string[];
  private readonly instanceScope: IntList;
  private readonly instanceCell: IntList;
  /** Where each instance's pins lie in `pinNet`; replacing a cell moves them to the end. */
  private readonly pinStart: IntList;
  private readonly pinNet: IntList;
  private readonly netName: string[];
  private readonly netScope: IntList;
  private readonly netBit: IntList;
  private readonly portNets = new Set<number>();
  private takenNames?: NamePool;

  constructor(private readonly original: Netlist) {
    this.scopes = [...original.scopes];
    this.signals = [...original.signals];
    this.cells = [...original.cells];
    this.cellIndex = new Map(this.cells.map((cell, index) => [cell, index]));
    this.instanceName = original.instanceName.slice();
    this.instanceScope = new IntList(original.instanceScope);
    this.instanceCell = new IntList(original.instanceCell);
    this.pinStart = new IntList(original.pinStart.subarray(0, -1));
    this.pinNet = new IntList(original.pinNet);
    this.netName = original.netName.slice();
    this.netScope = new IntList(original.netScope);
    this.netBit = new IntList(original.netBit);
  }

  /**
   * Reserves a name that no net, port or instance has in any scope: `wanted`, or that with a
   * number. The other methods take names as they are given.
   */
  uniqueName(wanted: string): string {
    this.takenNames ??= new NamePool(
      this.instanceName.concat(
        this.netName,
        this.signals.map(({ name }) => name),
        this.scopes.map(({ instanceName }) => instanceName),
      ),
    );
    return this.takenNames.take(wanted);
  }

  isNameUsedAtTop(name: string): boolean {
    // Most names are new everywhere, which is quick to see.
    if (this.uniqueName(name) === name) return false;
    return (
      this.netName.some((each, net) => each === name && this.netScope.items[net] === TOP_SCOPE) ||
      this.instanceName.some((each, index) => each === name && this.scopeOf(index) === TOP_SCOPE) ||
      this.signals.some((signal) => signal.name === name && signal.scope === TOP_SCOPE) ||
      this.scopes.some((scope) => scope.instanceName === name && scope.parent === TOP_SCOPE)
    );
  }

  addScope(scope: Scope): number {
    return this.scopes.push(scope) - 1;
  }

  addNet(name: string, scope = TOP_SCOPE, bit = SCALAR): number {
    this.takenNames?.reserve(name);
    this.netName.push(name);
    this.netScope.push(scope);
    return this.netBit.push(bit);
  }

  addSignal(signal: Signal): void {
    this.takenNames?.reserve(signal.name);
    this.signals.push(signal);
  }

  /** Adds a scalar port to the top module, on `net` or on a new net, and returns the net. */
  addPort(name: string, direction: Direction, net = this.addNet(name)): number {
    this.addSignal({ scope: TOP_SCOPE, name, direction, nets: [net] });
    return net;
  }

  /** Takes a port, with all its bits, off the top module. Its nets stay. */
  removePort(name: string): void {
    this.signals.splice(
      this.signals.findIndex((each) => each.scope === TOP_SCOPE && each.name === name),
      1,
    );
  }

  /** Moves one bit of a top-level port to another net. Its old net is renamed if need be. */
  movePort(name: string, bit: number | undefined, net: number): void {
    const index = this.signals.findIndex((each) => each.scope === TOP_SCOPE && each.name === name);
    const signal = this.signals[index];
    const position = signal.nets.findIndex((_, place) => bitAt(signal.range, place) === bit);
    const old = signal.nets[position];
    const namedAfterPort = this.netName[old] === name && this.netScope.items[old] === TOP_SCOPE;
    if (namedAfterPort && this.netBit.items[old] === (bit ?? SCALAR)) {
      this.netName[old] = this.uniqueName(`${name}${bit ?? ""}_functional`);
      this.netBit.items[old] = SCALAR;
    }
    this.signals[index] = { ...signal, nets: signal.nets.with(position, net) };
  }

  /** Gives a net of this edit the name of its port, if it has none yet. That spares the netlist an `assign`. */
  nameAfterPort(net: number, name: string, bit?: number): void {
    if (net < this.original.netName.length || this.portNets.has(net)) return;
    this.portNets.add(net);
    this.netName[net] = name;
    this.netScope.items[net] = TOP_SCOPE;
    this.netBit.items[net] = bit ?? SCALAR;
  }

  /** Gives each bit of a port or wire below the top's ports the net that `netFor` returns. */
  rebindSignals(netFor: (net: number, signal: Signal, bit?: number) => number): void {
    this.signals.forEach((signal, index) => {
      if (signal.scope === TOP_SCOPE && signal.direction) return;
      const nets = signal.nets.map((net, place) => netFor(net, signal, bitAt(signal.range, place)));
      this.signals[index] = { ...signal, nets };
    });
  }

  /** `nets` follows the order of the cell's pins; pins beyond its end stay open. */
  addInstance(name: string, cell: Cell, nets: ArrayLike<number> = [], scope = TOP_SCOPE): number {
    this.takenNames?.reserve(name);
    this.instanceName.push(name);
    this.instanceScope.push(scope);
    this.instanceCell.push(this.indexOfCell(cell));
    return this.pinStart.push(this.appendPins(cell, nets));
  }

  /** Gives an instance another cell, with `nets` in the order of the new cell's pins. */
  replaceCell(instance: number, cell: Cell, nets: ArrayLike<number>): void {
    this.instanceCell.items[instance] = this.indexOfCell(cell);
    this.pinStart.items[instance] = this.appendPins(cell, nets);
  }

  /** The number that the next instance will get. */
  get instanceCount(): number {
    return this.instanceName.length;
  }

  cellOf(instance: number): Cell {
    return this.cells[this.instanceCell.items[instance]];
  }

  scopeOf(instance: number): number {
    return this.instanceScope.items[instance];
  }

  nameOf(instance: number): string {
    return this.instanceName[instance];
  }

  netOf(instance: number, pinName: string): number {
    return this.pinNet.items[this.pinOf(instance, pinName)];
  }

  connect(instance: number, pinName: string, net: number): void {
    this.pinNet.items[this.pinOf(instance, pinName)] = net;
  }

  finish(): Netlist {
    const count = this.instanceName.length;
    const pinStart = new Int32Array(count + 1);
    for (let instance = 0; instance < count; instance++) {
      pinStart[instance + 1] = pinStart[instance] + this.cellOf(instance).pins.length;
    }
    const pinNet = new Int32Array(pinStart[count]);
    for (let instance = 0; instance < count; instance++) {
      let from = this.pinStart.items[instance];
      for (let pin = pinStart[instance]; pin < pinStart[instance + 1]; pin++) {
        pinNet[pin] = this.pinNet.items[from++];
      }
    }
    return {
      format: this.original.format,
      ...(this.original.synthesised && { synthesised: true }),
      scopes: [...this.scopes],
      signals: [...this.signals],
      cells: [...this.cells],
      instanceName: this.instanceName.slice(),
      instanceScope: this.instanceScope.toArray(),
      instanceCell: this.instanceCell.toArray(),
      pinStart,
      pinNet,
      netName: this.netName.slice(),
      netScope: this.netScope.toArray(),
      netBit: this.netBit.toArray(),
    };
  }

  private pinOf(instance: number, pinName: string): number {
    const cell = this.cellOf(instance);
    const index = pinIndex(cell, pinName);
    if (index < 0) throw new Error(`Cell ${cell.name} has no pin ${pinName}.`);
    return this.pinStart.items[instance] + index;
  }

  private appendPins(cell: Cell, nets: ArrayLike<number>): number {
    const start = this.pinNet.length;
    for (let index = 0; index < cell.pins.length; index++) {
      this.pinNet.push(index < nets.length ? nets[index] : OPEN);
    }
    return start;
  }

  private indexOfCell(cell: Cell): number {
    let index = this.cellIndex.get(cell);
    if (index === undefined) this.cellIndex.set(cell, (index = this.cells.push(cell) - 1));
    return index;
  }
}
