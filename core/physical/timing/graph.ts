/** The delay of every arc of a design, from the worst slew at each net. */
import { logicUnder } from "../../circuit/held-logic.js";
import { bitIndex, logicModelOf, type LogicModel } from "../../circuit/logic-model.js";
import { FALL, lookUp, RISE } from "../../model/cell-timing.js";
import { connectivityOf, pinsOfNet } from "../../model/connectivity.js";
import { X, type Bit } from "../../model/logic.js";
import { cellOf, FIRST_SIGNAL_NET, instanceCount } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import type { WireConstants } from "../../model/timing.js";
import { cellDelaysIn, type PinArc } from "./cell-delays.js";
import { elmoreOf, Wires, type Sink, type WiredDesign } from "./wires.js";

/** The slew that a wire alone gives a step, from 20% to 80%, in Elmore delays. */
const WIRE_SLEW = Math.log(4);
/** How much of an added slew the gates that follow turn into delay, roughly. */
const SLEW_SHARE = 0.4;
const PROBE_PF = 0.005;

/** A node is an edge of a net at its driver: `2 * net + RISE` or `2 * net + FALL`. */
export interface Launch {
  readonly clockPin: number;
  readonly clockEdge: number;
  readonly node: number;
  readonly delayNs: number;
}

/** A node must settle `setupNs` before a clock edge; that includes the wire to the sink. */
export interface Check {
  readonly sink: Sink;
  readonly node: number;
  readonly setupNs: number;
  /** -1 at a port. */
  readonly clockPin: number;
  readonly clockEdge: number;
}

export interface TimingGraph {
  /** Arcs through a wire and a gate. Those into one net stand together, before any that leave it. */
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly pin: readonly number[];
  readonly delayNs: readonly number[];
  readonly launches: readonly Launch[];
  readonly checks: readonly Check[];
  /** By node: the slew at the driver, and the load on it. */
  readonly slewNs: Float64Array;
  readonly loadPf: Float64Array;
  /** For the nets that flip-flops drive: how much later their paths get for each added picofarad. */
  readonly driveNsPerPf: ReadonlyMap<number, number>;
}

class GraphBuilder {
  readonly graph = {
    from: [] as number[],
    to: [] as number[],
    pin: [] as number[],
    delayNs: [] as number[],
    launches: [] as Launch[],
    checks: [] as Check[],
    driveNsPerPf: new Map<number, number>(),
  };
  private readonly logic: LogicModel;
  private readonly values: Uint8Array;
  private readonly wires: Wires;
  readonly slewNs: Float64Array;
  readonly loadPf: Float64Array;
  /** By pin; NaN for one that no changing net reaches, or not before its own cell's output. */
  private readonly wireNs: Float64Array;

  constructor(
    private readonly design: WiredDesign,
    held: ReadonlyMap<string, Bit>,
    private readonly settings: WireConstants,
  ) {
    const { netlist } = design;
    this.logic = logicModelOf(netlist);
    this.values = logicUnder(this.logic, held).values;
    this.wires = new Wires(design);
    this.slewNs = new Float64Array(2 * netlist.netName.length);
    this.loadPf = this.slewNs.slice();
    this.wireNs = new Float64Array(netlist.pinNet.length).fill(NaN);
    const { netGate } = this.logic;
    const nets = Int32Array.from(netGate.keys())
      .filter((net) => net >= FIRST_SIGNAL_NET && this.values[netGate[net]] === X)
      .sort((a, b) => netGate[a] - netGate[b] || a - b);
    for (const net of nets) this.addNet(net);
    for (let instance = 0; instance < instanceCount(netlist); instance++) this.addChecks(instance);
  }

  private arcsOf(instance: number): readonly PinArc[] {
    return cellDelaysIn(this.design.library)(cellOf(this.design.netlist, instance)).arcs;
  }

  private slewAt(pin: number, edge: number): number {
    const driven = this.slewNs[2 * this.design.netlist.pinNet[pin] + edge];
    return Math.sqrt(driven ** 2 + (WIRE_SLEW * this.wireNs[pin]) ** 2);
  }

  /** A test of whether a pin can change any of some gates of its cell, constants considered. */
  private influenceOn(instance: number, gates: number[]): (pin: number) => boolean {
    const { circuit, gateInstance, pinGate } = this.logic;
    const reached = new Set(gates.filter((gate) => gate >= 0 && this.values[gate] === X));
    for (const gate of reached) {
      for (let edge = circuit.faninStart[gate]; edge < circuit.faninStart[gate + 1]; edge++) {
        const input = circuit.fanin[edge];
        if (gateInstance[input] === instance && this.values[input] === X) reached.add(input);
      }
    }
    return (pin) => reached.has(pinGate[pin]);
  }

  private addNet(net: number): void {
    const { netlist, scanSinks } = this.design;
    const wire = this.wires.of(net);
    const [rising, falling] = [RISE, FALL].map((edge) =>
      wire.sinks.map((sink) => this.wires.loadPf(sink, edge)),
    );
    const { wirePf, delaysNs } = elmoreOf(wire, rising, this.settings);
    const loadPf = [rising, falling].map((loads) => loads.reduce((a, b) => a + b, wirePf));
    this.loadPf.set(loadPf, 2 * net);
    const { pinInstance } = connectivityOf(netlist);
    for (const pin of pinsOfNet(netlist, net)) {
      const instance = pinInstance[pin];
      const index = pin - netlist.pinStart[instance];
      const { direction, function: known, threeState } = cellOf(netlist, instance).pins[index];
      if (direction === "input") continue;
      const influences =
        known && !threeState && this.influenceOn(instance, [this.logic.pinGate[pin]]);
      for (const arc of this.arcsOf(instance)) {
        const from = netlist.pinStart[instance] + arc.from;
        if (arc.to !== index || arc.kind === "setup") continue;
        if (arc.kind === "launch") this.addLaunch(arc, from, net, loadPf);
        else if (this.wireNs[from] >= 0 && (!influences || influences(from)))
          this.addArc(arc, from, net, loadPf);
      }
    }
    wire.sinks.forEach((sink, index) => {
      if (sink >= 0) this.wireNs[sink] = delaysNs[index];
      if (sink >= 0 || scanSinks?.has(sink)) return;
      const check = { sink, setupNs: delaysNs[index], clockPin: -1, clockEdge: RISE };
      const node = 2 * portBits(netlist)[~sink].net;
      this.graph.checks.push({ ...check, node }, { ...check, node: node + FALL });
    });
  }

  /** Clocks are ideal, so they have no slew. */
  private addLaunch(arc: PinArc, clockPin: number, net: number, loadPf: number[]): void {
    const { launches, driveNsPerPf } = this.graph;
    for (const edge of [RISE, FALL]) {
      const table = arc.delay[edge];
      if (!table) continue;
      const [[delayNs, slewNs], [laterNs, slowerNs]] = [0, PROBE_PF].map((morePf) =>
        [table, arc.slew[edge]].map((each) => (each ? lookUp(each, 0, loadPf[edge] + morePf) : 0)),
      );
      const node = 2 * net + edge;
      this.slewNs[node] = Math.max(this.slewNs[node], slewNs);
      launches.push({ clockPin, clockEdge: arc.clockEdge, node, delayNs });
      const drive = (laterNs - delayNs + SLEW_SHARE * (slowerNs - slewNs)) / PROBE_PF;
      driveNsPerPf.set(net, Math.max(driveNsPerPf.get(net) ?? 0, drive));
    }
  }

  private addArc({ kind, delay, slew }: PinArc, pin: number, net: number, loadPf: number[]): void {
    const { graph } = this;
    for (let edge = RISE; edge <= FALL; edge++) {
      for (let cause = RISE; cause <= FALL; cause++) {
        const [delayTable, slewTable] = [delay[edge], slew[edge]];
        if (!delayTable || kind === (cause === edge ? "negative" : "positive")) continue;
        const inputSlewNs = this.slewAt(pin, cause);
        const node = 2 * net + edge;
        const slewNs = slewTable ? lookUp(slewTable, inputSlewNs, loadPf[edge]) : 0;
        this.slewNs[node] = Math.max(this.slewNs[node], slewNs);
        graph.from.push(2 * this.design.netlist.pinNet[pin] + cause);
        graph.to.push(node);
        graph.pin.push(pin);
        graph.delayNs.push(this.wireNs[pin] + lookUp(delayTable, inputSlewNs, loadPf[edge]));
      }
    }
  }

  private addChecks(instance: number): void {
    const { netlist } = this.design;
    const arcs = this.arcsOf(instance).filter((arc) => arc.kind === "setup");
    if (arcs.length === 0) return;
    const gates = cellOf(netlist, instance).states.flatMap((_, state) => {
      const { next, clear, preset } = this.logic.bits[bitIndex(this.logic, instance, state)];
      return [next, clear, preset];
    });
    const influences = this.influenceOn(instance, gates);
    for (const { from, to, clockEdge, delay } of arcs) {
      const [clockPin, sink] = [from, to].map((index) => netlist.pinStart[instance] + index);
      if (!(this.wireNs[sink] >= 0) || (gates.length > 0 && !influences(sink))) continue;
      delay.forEach((table, edge) => {
        if (!table) return;
        const setupNs = this.wireNs[sink] + lookUp(table, 0, this.slewAt(sink, edge));
        const node = 2 * netlist.pinNet[sink] + edge;
        this.graph.checks.push({ sink, node, setupNs, clockPin, clockEdge });
      });
    }
  }
}

/** `held` has the inputs that are constant; a combinational loop is cut where it closes. */
export function timingGraphOf(
  design: WiredDesign,
  held: ReadonlyMap<string, Bit>,
  settings: WireConstants,
): TimingGraph {
  const { graph, slewNs, loadPf } = new GraphBuilder(design, held, settings);
  return { ...graph, slewNs, loadPf };
}

/** Carries the latest arrivals, by node, on through the arcs. */
export function propagate({ from, to, delayNs }: TimingGraph, arrivalNs: Float64Array): void {
  for (let arc = 0; arc < from.length; arc++) {
    const time = arrivalNs[from[arc]] + delayNs[arc];
    if (time > arrivalNs[to[arc]]) arrivalNs[to[arc]] = time;
  }
}
