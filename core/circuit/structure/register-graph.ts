/** Finds the register graph of a gate netlist (Gupta's generalized topology graph). */
import { strongComponents } from "../../math/graphs/digraph.js";
import { groupBy } from "../../math/group-by.js";
import { multiplexerCell } from "../../model/builtin-cells.js";
import { variablesOf } from "../../model/expression.js";
import { drives, type Cell } from "../../model/library.js";
import { NamePool } from "../../model/name-pool.js";
import { cellOf, derived, FIRST_SIGNAL_NET, instanceCount, netAt } from "../../model/netlist.js";
import type { Netlist } from "../../model/netlist.js";
import type { GraphNode, Link, RegisterGraph, SwitchNode } from "../../model/register-graph.js";
import type { TestRules } from "../../model/test-rules.js";
import { logicUnder } from "../held-logic.js";
import { logicModelOf } from "../logic-model.js";
import { testerPorts } from "../rules/inspect.js";
import { matchCell } from "../rules/match-cells.js";
import { LabelSets } from "./label-sets.js";
import { portWords, registerWords } from "./words.js";

/** The pins `A`, `B`, `S` and `Y` of a cell that is a two-way multiplexer. */
export const multiplexerPins = derived((cell: Cell): string[] | undefined => {
  const pins = matchCell(multiplexerCell(), ["Y"], cell)?.pins;
  return pins && ["A", "B", "S", "Y"].map((pin) => pins.get(pin)!);
});

const dataPins = derived((cell: Cell): string[] => {
  const inputs = cell.pins.filter(({ direction }) => direction === "input").map(({ name }) => name);
  const read = cell.states.flatMap(({ next }) => variablesOf(next));
  return cell.states.length === 0 ? inputs : inputs.filter((pin) => read.includes(pin));
});

const outputPins = derived((cell: Cell) => cell.pins.filter(drives).map(({ name }) => name));

const SWITCH_INPUTS = [0, 1, "select"] as const;

class GraphBuilder {
  readonly nodes: GraphNode[];
  private readonly sets = new LabelSets();
  /** By net: the inputs of registers, switches and outputs that it reaches through plain logic. */
  private readonly reach: Int32Array;
  private readonly sourceNode: Int32Array;
  private readonly groups = new Map<
    string,
    { node: number; instances: number[]; isSwitch: boolean }
  >();
  private readonly names: NamePool;

  constructor(
    private readonly netlist: Netlist,
    private readonly rules: TestRules,
  ) {
    this.nodes = [...portWords(netlist, rules), ...registerWords(netlist, rules)];
    this.names = new NamePool(this.nodes.map(({ name }) => name));
    this.reach = new Int32Array(netlist.netName.length);
    this.sourceNode = this.reach.map(() => -1);
    netlist.instanceName.forEach((name, instance) => {
      if (cellOf(netlist, instance).kind === "black-box")
        this.nodes.push({ kind: "logic", name: this.names.take(name), instances: [instance] });
    });
    this.nodes.forEach((node, index) => {
      const driven = node.kind === "input" ? node.nets : this.netsAt(node.instances, outputPins);
      for (const net of driven) this.sourceNode[net] = index;
      this.label(index);
    });
    this.groupGates();
  }

  links(): Link[] {
    return this.nodes.flatMap((node, to) =>
      this.inputsOf(node).flatMap((nets, side) => {
        const bySource = groupBy(new Set(nets), (net) => this.sourceNode[net] ?? -1);
        bySource.delete(-1);
        if (node.kind === "logic") bySource.delete(to);
        const input = node.kind === "switch" ? { input: SWITCH_INPUTS[side] } : {};
        return [...bySource].map(([from, linked]) => ({ from, to, nets: linked, ...input }));
      }),
    );
  }

  private netsAt(instances: readonly number[], pinsOf: (cell: Cell) => string[]): number[] {
    const { netlist } = this;
    return instances
      .flatMap((each) => pinsOf(cellOf(netlist, each)).map((pin) => netAt(netlist, each, pin)))
      .filter((net) => net >= FIRST_SIGNAL_NET);
  }

  private inputsOf(node: GraphNode): (readonly number[])[] {
    if (node.kind === "switch") return [...node.inputs, [node.select]];
    return [node.kind === "output" ? node.nets : this.netsAt(node.instances, dataPins)];
  }

  private mark(nets: readonly number[], set: number): void {
    for (const net of nets)
      if (net >= FIRST_SIGNAL_NET) this.reach[net] = this.sets.union(this.reach[net], set);
  }

  private label(node: number, inputs = this.inputsOf(this.nodes[node])): void {
    inputs.forEach((nets, side) => this.mark(nets, this.sets.of(3 * node + side)));
  }

  /** The gates, each after those that it feeds. */
  private gatesBackwards(): number[] {
    const { netlist } = this;
    const gates = Array.from({ length: instanceCount(netlist) }, (_, instance) => instance).filter(
      (each) => cellOf(netlist, each).kind === "logic" && cellOf(netlist, each).states.length === 0,
    );
    const drivers = this.netlist.netName.map((): number[] => []);
    gates.forEach((gate, index) =>
      this.netsAt([gate], outputPins).forEach((net) => drivers[net].push(index)),
    );
    const feeders = gates.map((gate) =>
      this.netsAt([gate], dataPins).flatMap((net) => drivers[net]),
    );
    return strongComponents(feeders).flatMap((members) => members.map((index) => gates[index]));
  }

  private groupGates(): void {
    const { netlist, rules, sourceNode } = this;
    const logic = logicModelOf(netlist);
    const mode = logicUnder(logic, rules.protocol.constants, rules.protocol.clocks);
    const controlOf = (select: number): SwitchNode["control"] => {
      const port = testerPorts(logic).get(mode.source[logic.netGate[select]]);
      return port ? { port, inverted: mode.inverted[logic.netGate[select]] === 1 } : undefined;
    };
    const multiplexerNets = (gate: number): number[] | undefined =>
      multiplexerPins(cellOf(netlist, gate))?.map((pin) => netAt(netlist, gate, pin));
    const gates = this.gatesBackwards();
    const selected = new Int32Array(netlist.netName.length);
    for (const gate of gates) selected[multiplexerNets(gate)?.[2] ?? 0]++;
    const wordOf = sourceNode.slice();

    for (const gate of gates) {
      const outputs = this.netsAt([gate], outputPins);
      const reach = outputs.reduce((set, net) => this.sets.union(set, this.reach[net]), 0);
      if (reach === 0) continue;
      const [low, high, select = 0] = multiplexerNets(gate) ?? [];
      const isSwitch =
        select >= FIRST_SIGNAL_NET && (selected[select] > 1 || controlOf(select) !== undefined);
      const key = isSwitch ? `${reach} ${select} ${wordOf[low]} ${wordOf[high]}` : `${reach}`;
      if (!this.groups.has(key)) {
        const instances: number[] = [];
        const kind = isSwitch ? "switch" : "logic";
        const name = this.names.take(kind);
        const node = this.nodes.push({ kind: "logic", name, instances }) - 1;
        this.groups.set(key, { node, instances, isSwitch });
      }
      const { node, instances } = this.groups.get(key)!;
      instances.push(gate);
      for (const net of outputs) sourceNode[net] = node;
      if (isSwitch) this.label(node, [[low], [high], [select]]);
      else this.mark(this.netsAt([gate], dataPins), reach);
    }
    for (const { node, instances, isSwitch } of this.groups.values()) {
      instances.sort((a, b) => a - b);
      if (!isSwitch) continue;
      const nets = instances.map((gate) => multiplexerNets(gate)!);
      const [low, high, [select], outputs] = [0, 1, 2, 3].map((pin) => nets.map((own) => own[pin]));
      const { name } = this.nodes[node];
      const control = controlOf(select);
      const inputs = [low, high] as const;
      this.nodes[node] = { kind: "switch", name, instances, select, control, inputs, outputs };
    }
  }
}

/** The design as registers, switches and the logic between them. */
export function findRegisterGraph(netlist: Netlist, rules: TestRules): RegisterGraph {
  const builder = new GraphBuilder(netlist, rules);
  return { nodes: builder.nodes, links: builder.links() };
}
