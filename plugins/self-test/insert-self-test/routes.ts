/** The I-paths in hardware: boundary multiplexers, the selects of switches, holds and created paths. */
import { addToGroup } from "scanloom/sdk/math";
import { cellOf, connectivityOf, NET_ONE, NET_ZERO, netAt, portOf } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { instancesOf, isAdded, registerAt } from "../model/data-path.js";
import type { PathCell, Switch } from "../model/data-path.js";
import type { Embedding, IPath, SelfTestPlan, TestGroup } from "../model/self-test.js";
import type { BySegment, Controller } from "./controller.js";
import type { Gates } from "./gates.js";

/** What the parts of the hardware are built from. */
export interface Workshop {
  readonly plan: SelfTestPlan;
  readonly gates: Gates;
  readonly controller: Controller;
  readonly testMode: number;
}

export function segmentsOfGroup({ firstSegment, lastSegment }: TestGroup): number[] {
  return Array.from({ length: lastSegment - firstSegment + 1 }, (_, at) => firstSegment + at);
}

export function inputPinsOf(netlist: Netlist, instance: number): string[] {
  const { pins } = cellOf(netlist, instance);
  return pins.filter(({ direction }) => direction === "input").map(({ name }) => name);
}

export class Routes {
  /** What stands in for a net from outside in test mode. */
  private readonly standIns = new Map<number, number>();
  private readonly settings = new Map<number, BySegment>();
  /** By register: the created paths that end in it. */
  private readonly received = new Map<number, { nets: readonly number[]; select: number }[]>();

  /** `outputsOf` gives the nets that show a register's bits. */
  constructor(
    private readonly shop: Workshop,
    private readonly outputsOf: (register: number) => readonly number[],
  ) {
    this.cutOffUnknowns();
    for (const group of shop.plan.groups)
      for (const { embedding } of group.tests) this.addTest(embedding, segmentsOfGroup(group));
    this.takeOverSwitches();
  }

  /** What a register loads, given what it would load without its created paths and its hold. */
  dataOf(register: number, given: readonly number[]): number[] {
    const { gates, plan } = this.shop;
    const { duty, inputs } = registerAt(plan.dataPath, register);
    let data = given.map((net, bit) => (duty === "generate" ? this.calmed(net, inputs[bit]) : net));
    for (const { nets, select } of this.received.get(register) ?? [])
      data = data.map((net, bit) =>
        bit < nets.length
          ? gates.choose(select, net, this.standIns.get(nets[bit]) ?? nets[bit])
          : net,
      );
    const holds = this.onlyWhen(this.settings.get(register) ?? new Map());
    return holds === NET_ZERO
      ? data
      : data.map((net, bit) => gates.choose(holds, net, this.outputsOf(register)[bit]));
  }

  /**
   * A net from outside that may follow a clock is gated off in test mode: a multiplexer cell need
   * not keep the edges of its idle input from its output. `source` is the net in the original.
   */
  private calmed(net: number, source = net): number {
    const { gates, plan, testMode } = this.shop;
    const { netlist, protocol, cellOfNet, cells } = plan.dataPath;
    const { driverPin, pinInstance } = connectivityOf(netlist);
    const owner = cells[cellOfNet[source]];
    if (owner && !isAdded(owner)) return net;
    const mayPulse =
      driverPin[source] >= 0
        ? cellOf(netlist, pinInstance[driverPin[source]]).kind !== "black-box"
        : protocol.clocks.some(({ port }) => portOf(netlist, port).net === source);
    return mayPulse ? gates.and(net, gates.not(testMode)) : net;
  }

  /** A line that is 0 outside these segments, and outside test mode. */
  private onlyWhen(nets: BySegment): number {
    const { gates, controller, plan, testMode } = this.shop;
    if (nets.size === 0) return NET_ZERO;
    const all = new Map(
      plan.segments.map((_, segment) => [segment, nets.get(segment) ?? NET_ZERO]),
    );
    return gates.and(testMode, controller.pick(all));
  }

  /** Moves each data pin of a cell for whose first net `replace` gives another. */
  private rewire(
    cell: PathCell,
    replace: (first: number, present: number) => number | undefined,
  ): void {
    const { netlist } = this.shop.plan.dataPath;
    const { editor } = this.shop.gates;
    instancesOf(cell).forEach((instance, index) => {
      const pins =
        cell.kind === "register" ? [cell.flipFlops[index].dataPin] : inputPinsOf(netlist, instance);
      for (const pin of pins) {
        const net = replace(netAt(netlist, instance, pin), editor.netOf(instance, pin));
        if (net !== undefined) editor.connect(instance, pin, net);
      }
    });
  }

  private cutOffUnknowns(): void {
    const { plan, gates, testMode } = this.shop;
    plan.dataPath.cells.forEach((cell, index) => {
      if (cell.kind !== "register" || !isAdded(cell)) return;
      for (const [bit, net] of cell.outputs.entries()) {
        const standIn = gates.choose(testMode, this.calmed(net), this.outputsOf(index)[bit]);
        this.standIns.set(net, standIn);
      }
    });
    for (const cell of plan.dataPath.cells) this.rewire(cell, (net) => this.standIns.get(net));
  }

  private addTest({ settings, paths }: Embedding, segments: readonly number[]): void {
    for (const [cell, values] of settings) {
      if (!this.settings.has(cell)) this.settings.set(cell, new Map());
      for (const segment of segments)
        this.settings.get(cell)!.set(segment, this.shop.controller.cycling(values));
    }
    for (const path of paths) if (path.created) this.createPath(path, segments);
  }

  private createPath(
    { direction, kernel: index, port, end }: IPath,
    segments: readonly number[],
  ): void {
    const { plan, gates } = this.shop;
    const kernel = plan.design.partition.kernels[index];
    const initialises = direction === "drive" && plan.segments[0].purpose === "initialise";
    const select = this.onlyWhen(
      new Map([...segments, ...(initialises ? [0] : [])].map((each) => [each, NET_ONE])),
    );
    if (direction === "receive") {
      addToGroup(this.received, end, { nets: kernel.outputs[port].nets, select });
      return;
    }
    const bits = new Map(
      kernel.inputs[port].nets.map((net, bit) => [net, this.outputsOf(end)[bit]]),
    );
    for (const cell of kernel.cells) {
      this.rewire(plan.dataPath.cells[cell], (net, present) =>
        bits.has(net) ? gates.choose(select, present, bits.get(net)!) : undefined,
      );
    }
  }

  private takeOverSwitches(): void {
    const { plan, gates, controller, testMode } = this.shop;
    for (const [index, { first, taps }] of plan.switches) {
      const cell = plan.dataPath.cells[index] as Switch;
      const nets = new Map([[0, first], ...(this.settings.get(index) ?? [])]);
      const [one, other, ...linear] = taps;
      const product = gates.and(controller.counter[one], controller.counter[other]);
      nets.set(plan.segments.length - 1, gates.xor(product, controller.counterParity(linear)));
      const forced = controller.pick(nets);
      this.rewire(cell, (net, present) =>
        net === cell.select ? gates.choose(testMode, present, forced) : undefined,
      );
    }
  }
}
