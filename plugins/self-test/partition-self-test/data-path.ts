/**
 * From the register graph to a data path. Whatever test mode cannot control (ports, black boxes,
 * latches, buses, undriven nets) is cut off by boundary registers, so it gives no unknown value.
 */
import {
  EXCLUDED,
  HOLDS_TEST_MODE,
  heldInCapture,
  logicModelOf,
  testerPorts,
} from "scanloom/sdk/circuit";
import { addToGroup } from "scanloom/sdk/math";
import {
  cellOf,
  connectivityOf,
  drives,
  FIRST_SIGNAL_NET,
  instancePath,
  NamePool,
  netAt,
  OPEN,
  variablesOf,
  X,
} from "scanloom/sdk/netlist";
import type { CellPin, Netlist } from "scanloom/sdk/netlist";
import type { Protocol, RegisterGraph, TestRules } from "scanloom/sdk/test";
import { addRegister, logicInTest, NO_CELL } from "../model/data-path.js";
import type { DataPath, PathCell, Register, Switch } from "../model/data-path.js";
import { accessOf } from "../model/flip-flops.js";

/** A narrower multiplexer costs more to take over than it gains, and is tested as logic. */
const NARROWEST_SWITCH = 4;

export class DataPathBuilder {
  readonly path: DataPath;
  private readonly cells: PathCell[] = [];
  private readonly names: NamePool;

  private readonly isControlled: Uint8Array;
  private readonly isLive: Uint8Array;
  /** By net: the pins of cells that read it as data. */
  private readonly reads: Int32Array;
  /** The nets that no cell of the data path reads, with a name for what does. */
  private readonly endpoints = new Map<number, string>();

  constructor(
    private readonly netlist: Netlist,
    private readonly graph: RegisterGraph,
    { protocol: given, storage }: TestRules,
    private readonly useSwitches: boolean,
    private readonly isKept: (register: string) => boolean,
  ) {
    const protocol: Protocol = {
      ...given,
      constants: heldInCapture(given),
      scanEnables: new Map(),
    };
    const nets = netlist.netName.length;
    this.reads = new Int32Array(nets);
    this.path = {
      netlist,
      protocol,
      cells: this.cells,
      cellOfNet: new Int32Array(nets).fill(NO_CELL),
      bitOfNet: new Int32Array(nets),
      invertedNet: new Uint8Array(nets),
    };
    this.names = new NamePool(graph.nodes.map(({ name }) => name));
    const excluded = new Set(
      storage
        .filter(({ reason }) => reason === EXCLUDED || reason === HOLDS_TEST_MODE)
        .map((each) => each.instance),
    );
    const busNets = new Set(logicModelOf(netlist).buses.map(({ net }) => net));
    this.isControlled = Uint8Array.from(netlist.instanceName, (_, instance) =>
      Number(!excluded.has(instance) && this.canControl(instance, busNets)),
    );
    this.isLive = new Uint8Array(this.isControlled.length);

    for (const node of graph.nodes)
      if (node.kind === "register") this.addFlipFlops(node.name, node.instances);
    this.findEndpoints();
    this.findLiveGates();
    this.addGates();
    this.addGenerators();
    this.addAnalysers();
  }

  private netsOf(instance: number, wanted: (pin: CellPin) => boolean): number[] {
    const { pinNet, pinStart } = this.netlist;
    return cellOf(this.netlist, instance)
      .pins.flatMap((pin, index) => (wanted(pin) ? pinNet[pinStart[instance] + index] : []))
      .filter((net) => net >= FIRST_SIGNAL_NET);
  }

  private inputsOf(instance: number): number[] {
    return this.netsOf(instance, ({ direction }) => direction === "input");
  }

  private canControl(instance: number, busNets: ReadonlySet<number>): boolean {
    const cell = cellOf(this.netlist, instance);
    if (cell.kind !== "logic" || cell.padPins) return false;
    if (this.netsOf(instance, drives).some((net) => busNets.has(net))) return false;
    return cell.states.length > 0
      ? !!accessOf(cell)
      : cell.pins.every((pin) => !drives(pin) || pin.function);
  }

  private isConstant(net: number): boolean {
    return (
      net < FIRST_SIGNAL_NET ||
      logicInTest(this.path).values[logicModelOf(this.netlist).netGate[net]] !== X
    );
  }

  /** The instance under control that drives a net, or -1. A clock is never data under control. */
  private driverOf(net: number): number {
    const logic = logicModelOf(this.netlist);
    const { driverPin, pinInstance } = connectivityOf(this.netlist);
    const port = testerPorts(logic).get(logicInTest(this.path).source[logic.netGate[net]]);
    if (driverPin[net] < 0 || this.path.protocol.clocks.some((clock) => clock.port === port))
      return -1;
    return this.isControlled[pinInstance[driverPin[net]]] ? pinInstance[driverPin[net]] : -1;
  }

  private setSource(net: number, bit: number, inverted = false): void {
    if (this.isConstant(net)) return;
    this.path.cellOfNet[net] = this.cells.length;
    this.path.bitOfNet[net] = bit;
    this.path.invertedNet[net] = Number(inverted);
  }

  private observe(net: number, name: string): void {
    if (!this.isConstant(net) && this.driverOf(net) >= 0 && !this.endpoints.has(net))
      this.endpoints.set(net, name);
  }

  private addFlipFlops(name: string, instances: readonly number[]): void {
    const { netlist } = this;
    const flipFlops = instances
      .filter((instance) => this.isControlled[instance])
      .flatMap((instance) =>
        accessOf(cellOf(netlist, instance))!.map((bit) => ({ ...bit, instance })),
      );
    if (flipFlops.length === 0) return;
    const outputs = flipFlops.map(({ instance, outputs: pins, ties, clear, preset }, bit) => {
      for (const pin of [...ties.keys(), ...[clear, preset].flatMap((each) => each?.name ?? [])])
        this.observe(netAt(netlist, instance, pin), `${name}_control`);
      const nets = pins.map((pin) => netAt(netlist, instance, pin.name));
      nets.forEach((net, index) => this.setSource(net, bit, pins[index].inverted));
      return nets.find((net) => net !== OPEN) ?? OPEN;
    });
    const inputs = flipFlops.map(({ instance, dataPin }) => netAt(netlist, instance, dataPin));
    const [width, kept] = [inputs.length, this.isKept(name)];
    this.cells.push({ kind: "register", name, width, flipFlops, inputs, outputs, kept });
  }

  private findEndpoints(): void {
    for (const node of this.graph.nodes)
      if (node.kind === "output") for (const net of node.nets) this.observe(net, node.name);
    this.isControlled.forEach((controlled, instance) => {
      if (controlled) return;
      const { states } = cellOf(this.netlist, instance);
      const data = states.flatMap(({ next }) => variablesOf(next));
      const isData = ({ name, direction }: CellPin): boolean =>
        direction === "input" && (states.length === 0 || data.includes(name));
      for (const net of this.netsOf(instance, isData))
        this.observe(net, this.netlist.instanceName[instance]);
    });
  }

  private findLiveGates(): void {
    const loaded = this.cells.flatMap((cell) => (cell as Register).inputs);
    const needed = new Set([...loaded, ...this.endpoints.keys()]);
    for (const net of needed) {
      const gate = this.isConstant(net) ? -1 : this.driverOf(net);
      if (gate < 0 || this.isLive[gate] || cellOf(this.netlist, gate).states.length > 0) continue;
      this.isLive[gate] = 1;
      for (const input of this.inputsOf(gate)) needed.add(input);
    }
  }

  /** Its live multiplexers, if they may route test data. */
  private asSwitch(node: Switch): Switch | undefined {
    const live = (items: readonly number[]): number[] =>
      items.filter((_, bit) => this.isLive[node.instances[bit]]);
    const { kind, name, select, inputs } = node;
    const [instances, outputs, low, high] = [node.instances, node.outputs, ...inputs].map(live);
    if (!this.useSwitches || instances.length < NARROWEST_SWITCH) return undefined;
    if (this.isConstant(select) || inputs.flat().includes(select)) return undefined;
    return { kind, name, select, instances, inputs: [low, high], outputs };
  }

  private addGates(): void {
    const unplaced = this.isLive.slice();
    const addBlock = (name: string, candidates: readonly number[]): void => {
      const instances = candidates.filter((instance) => unplaced[instance]);
      const outputs = new Set(instances.flatMap((instance) => this.netsOf(instance, drives)));
      const inputs = instances
        .flatMap((each) => this.inputsOf(each))
        .filter((net) => !outputs.has(net));
      for (const net of outputs) this.setSource(net, 0);
      if (instances.length > 0) this.cells.push({ kind: "logic", name, instances, inputs });
    };
    for (const node of this.graph.nodes) {
      const own = node.kind === "switch" ? this.asSwitch(node) : undefined;
      if (own) {
        own.outputs.forEach((net, bit) => this.setSource(net, bit));
        this.observe(own.select, "selects");
        this.cells.push(own);
      } else addBlock(node.name, node.instances);
      for (const instance of node.instances) unplaced[instance] = 0;
    }
    addBlock(this.names.take("logic"), [...unplaced.keys()]);
    for (const cell of this.cells)
      for (const net of cell.inputs.flat()) if (net >= 0) this.reads[net]++;
  }

  private addGenerators(): void {
    const { netlist, cells, reads } = this;
    const { driverPin, pinInstance } = connectivityOf(netlist);
    const isUnknown = (net: number): boolean =>
      !this.isConstant(net) && this.path.cellOfNet[net] === NO_CELL;
    cells.forEach((cell, index) => {
      if (cell.kind !== "register" || cell.kept) return;
      const nets = cell.inputs.filter((net) => !this.isConstant(net));
      const isBoundary = nets.length > 0 && nets.every((net) => isUnknown(net) && reads[net] === 1);
      if (!isBoundary && !cell.inputs.includes(OPEN)) return;
      cells[index] = { ...cell, duty: "generate" };
      for (const net of nets) reads[net]--;
    });
    const words = new Map<string, number[]>();
    const claim = (net: number, name: string): void => {
      if (reads[net] > 0 && isUnknown(net)) addToGroup(words, name, net);
      reads[net] = 0;
    };
    for (const node of this.graph.nodes)
      if (node.kind === "input") for (const net of node.nets) claim(net, node.name);
    driverPin.forEach((pin, net) => {
      if (reads[net] > 0 && isUnknown(net))
        claim(net, pin < 0 ? "outside" : instancePath(netlist, pinInstance[pin]));
    });
    for (const [word, outputs] of words) {
      outputs.forEach((net, bit) => this.setSource(net, bit));
      const name = this.names.take(`${word}_boundary`);
      addRegister(cells, { name, width: outputs.length, outputs, duty: "generate" });
    }
  }

  private addAnalysers(): void {
    const { cells } = this;
    const words = new Map<string, number[]>();
    for (const [net, name] of this.endpoints) {
      const source = this.path.cellOfNet[net];
      const cell = cells[source];
      if (cell.kind === "register" && !cell.kept && cell.duty !== "generate")
        cells[source] = { ...cell, duty: "compress" };
      else addToGroup(words, name, net);
    }
    for (const [word, inputs] of words) {
      const name = this.names.take(`${word}_boundary`);
      addRegister(cells, { name, width: inputs.length, inputs, duty: "compress" });
    }
  }
}
