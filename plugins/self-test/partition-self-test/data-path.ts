/**
 * From the register graph to a data path. Whatever test mode cannot control (ports, black boxes,
 * latches, buses, undriven nets) is cut off by boundary registers, so it gives no unknown value.
 */
import { EXCLUDED, heldInCapture, logicModelOf, testerPorts } from "scanloom/sdk/circuit";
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
import type {
  Protocol,
  RegisterGraph,
  RegisterNode,
  SwitchNode,
  TestRules,
} from "scanloom/sdk/test";
import { addedRegister, NO_CELL } from "../model/data-path.js";
import type { DataPath, PathCell, Register, Switch } from "../model/data-path.js";
import { accessOf } from "../model/flip-flops.js";
import { logicInTest } from "../model/test-mode.js";

/** A narrower multiplexer costs more to take over than it gains, and is tested as logic. */
const NARROWEST_SWITCH = 4;

export interface DataPathOptions {
  readonly useSwitches: boolean;
  readonly isKept: (register: string) => boolean;
}

function addTo<Key>(groups: Map<Key, number[]>, key: Key, item: number): void {
  if (!groups.has(key)) groups.set(key, []);
  groups.get(key)!.push(item);
}

class DataPathBuilder {
  readonly path: DataPath;
  private readonly cells: PathCell[] = [];
  private readonly names: NamePool;
  private readonly excluded: Set<number>;
  private readonly busNets: Set<number>;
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
    private readonly options: DataPathOptions,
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
    this.excluded = new Set(
      storage.filter(({ reason }) => reason === EXCLUDED).map((each) => each.instance),
    );
    this.busNets = new Set(logicModelOf(netlist).buses.map(({ net }) => net));
    this.isControlled = Uint8Array.from(netlist.instanceName, (_, instance) =>
      Number(this.canControl(instance)),
    );
    this.isLive = new Uint8Array(this.isControlled.length);

    for (const node of graph.nodes) if (node.kind === "register") this.addRegister(node);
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

  private canControl(instance: number): boolean {
    const cell = cellOf(this.netlist, instance);
    if (cell.kind !== "logic" || this.excluded.has(instance)) return false;
    if (this.netsOf(instance, drives).some((net) => this.busNets.has(net))) return false;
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

  private addRegister({ name, instances }: RegisterNode): void {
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
    const kept = this.options.isKept(name);
    this.cells.push({
      kind: "register",
      name,
      width: inputs.length,
      flipFlops,
      inputs,
      outputs,
      kept,
    });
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

  private asSwitch({ name, select, instances, inputs, outputs }: SwitchNode): Switch | undefined {
    const live = (items: readonly number[]): number[] =>
      items.filter((_, bit) => this.isLive[instances[bit]]);
    const isUsable =
      this.options.useSwitches &&
      live(instances).length >= NARROWEST_SWITCH &&
      !this.isConstant(select) &&
      !inputs.flat().includes(select);
    if (!isUsable) return undefined;
    const legs = [live(inputs[0]), live(inputs[1])] as const;
    return {
      kind: "switch",
      name,
      select,
      instances: live(instances),
      inputs: legs,
      outputs: live(outputs),
    };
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
      if (reads[net] > 0 && isUnknown(net)) addTo(words, name, net);
      reads[net] = 0;
    };
    for (const node of this.graph.nodes)
      if (node.kind === "input") for (const net of node.nets) claim(net, node.name);
    driverPin.forEach((pin, net) => {
      if (reads[net] > 0 && isUnknown(net))
        claim(net, pin < 0 ? "outside" : instancePath(netlist, pinInstance[pin]));
    });
    for (const [name, outputs] of words) {
      outputs.forEach((net, bit) => this.setSource(net, bit));
      const register = addedRegister(this.names.take(`${name}_boundary`), outputs.length, []);
      cells.push({ ...register, outputs, duty: "generate" });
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
      else addTo(words, name, net);
    }
    for (const [name, nets] of words)
      cells.push({
        ...addedRegister(this.names.take(`${name}_boundary`), nets.length, nets),
        duty: "compress",
      });
  }
}

export function buildDataPath(
  netlist: Netlist,
  graph: RegisterGraph,
  rules: TestRules,
  options: DataPathOptions,
): DataPath {
  return new DataPathBuilder(netlist, graph, rules, options).path;
}
