/** Keeps the points off the critical paths: by an estimate while they are chosen, and then by timing their cells. */
import { logicModelOf, markFanin } from "scanloom/sdk/circuit";
import { HardwareMaker, ScanCellSwapper } from "scanloom/sdk/hardware";
import { mostOf } from "scanloom/sdk/math";
import { NET_ONE, portBits, type Cell } from "scanloom/sdk/netlist";
import { analyse, cellDelaysIn, lookUp, propagate, slacksOf } from "scanloom/sdk/timing";
import { terminalKey, terminalOf, wireConstantsOf, type Analysis } from "scanloom/sdk/timing";
import type { Rated } from "../search/round.js";
import type { Budget } from "../search/search.js";
import type { Point } from "../search/view.js";
import { buildPoints } from "./hardware.js";
import type { Sites } from "./sites.js";

export interface TimingLimits {
  readonly periodNs?: number;
  /** The share of the period that a path through a point keeps free, for the wires that layout adds. */
  readonly margin: number;
  readonly shared: number;
}

/** The load of a gate's input, and how much of an added slew the next gates turn into delay: both roughly. */
const [PIN_PF, SLEW_SHARE] = [0.002, 0.4];
/** A smaller loss of slack is none. */
const TOLERANCE_NS = 0.0005;

export class TimingBudget implements Budget {
  /** The design with its scan cells, which cost slack too, and no points. */
  readonly before: Analysis;
  private readonly marginNs: number;
  /** By candidate: the delay that it adds to the paths through its net, and the slack that it needs there. */
  private readonly costs = new Map<Point, { delayNs: number; neededNs: number }>();

  constructor(
    private readonly design: Analysis["design"],
    private readonly scanned: ReadonlySet<number>,
    private readonly sites: Sites,
    private readonly grouped: (chosen: readonly Rated[]) => Point[][],
    { periodNs, margin, shared }: TimingLimits,
  ) {
    const wires = wireConstantsOf(design.geometry);
    this.before = this.timed([], { ...wires, periodNs, testMode: "" });
    this.marginNs = margin * this.before.settings.periodNs;
    this.estimate(shared);
  }

  fitting(candidates: readonly Point[], chosen: readonly Point[]): Point[] {
    const { graph, slacks } = this.before;
    const addedNs = new Float64Array(slacks.netNs.length);
    for (const point of chosen) addedNs[this.sites.netOf(point)] += this.costs.get(point)!.delayNs;
    const delayNs = graph.delayNs.map((own, arc) => own + addedNs[graph.to[arc] >> 1]);
    const { netNs } = slacksOf({ ...this.before, graph: { ...graph, delayNs } });
    return candidates.filter((point) => {
      const cost = this.costs.get(point);
      return cost && netNs[this.sites.netOf(point)] >= cost.neededNs + this.marginNs;
    });
  }

  inTime(chosen: readonly Rated[]): Rated[] {
    let kept = [...chosen];
    // The suspects with the least slack go first, twice as many each time.
    for (let count = 1; kept.length > 0; count *= 2) {
      const after = this.timed(this.grouped(kept), this.before.settings);
      const { netGate } = logicModelOf(after.design.netlist);
      const late = this.beforeLateEnds(after);
      const netOf = ({ point }: Rated): number => this.sites.netOf(point);
      const suspects = kept.filter((each) => late[netGate[netOf(each)]]).reverse();
      if (suspects.length === 0) break;
      suspects.sort((a, b) => after.slacks.netNs[netOf(a)] - after.slacks.netNs[netOf(b)] || 0);
      const dropped = new Set(suspects.slice(0, count));
      kept = kept.filter((each) => !dropped.has(each));
    }
    return kept;
  }

  /** The points are switched on, so that the paths of their own flip-flops count too: a test at speed needs those in time. */
  private timed(groups: readonly Point[][], settings: Parameters<typeof analyse>[1]): Analysis {
    const { netlist, library } = this.design;
    const maker = new HardwareMaker(netlist, library);
    const added = buildPoints(netlist, maker, this.sites, groups, NET_ONE);
    const swapper = new ScanCellSwapper(maker);
    for (const instance of [...this.scanned, ...added]) swapper.swapIdle(instance);
    return analyse({ ...this.design, netlist: maker.editor.finish() }, settings);
  }

  /** Marks the gates before each endpoint that has lost slack, and has less than half the margin left. */
  private beforeLateEnds({ design: { netlist }, slacks }: Analysis): Uint8Array {
    const earlier = new Map<string, number>();
    for (const [sink, slackNs] of this.before.slacks.endpointNs)
      earlier.set(terminalKey(terminalOf(this.before.design.netlist, sink)), slackNs);
    const { circuit, netGate } = logicModelOf(netlist);
    const marks = new Uint8Array(circuit.size);
    for (const [sink, slackNs] of slacks.endpointNs) {
      const hadNs = earlier.get(terminalKey(terminalOf(netlist, sink))) ?? Infinity;
      const leastNs = Math.min(hadNs - TOLERANCE_NS, this.marginNs / 2);
      if (slackNs >= (hadNs < 0 ? leastNs : Math.max(0, leastNs))) continue;
      marks[netGate[sink < 0 ? portBits(netlist)[~sink].net : netlist.pinNet[sink]]] = 1;
    }
    return markFanin(circuit, marks);
  }

  /** The cells that the library gives for a gate. */
  private cellsOf(name: "and" | "or" | "xor"): Cell[] {
    const maker = new HardwareMaker(this.design.netlist, this.design.library);
    const { editor } = maker;
    const first = editor.instanceCount;
    maker.gate(name, editor.addNet("left"), editor.addNet("right"), -1);
    return Array.from({ length: editor.instanceCount - first }, (_, at) =>
      editor.cellOf(first + at),
    );
  }

  private delayOf(cells: readonly Cell[], slewNs: number, loadPf: number): number {
    return cells.reduce((sumNs, cell, at) => {
      const { arcs } = cellDelaysIn(this.design.library)(cell);
      const ownPf = at === cells.length - 1 ? loadPf : PIN_PF;
      const [delayNs, outputSlewNs] = (["delay", "slew"] as const).map((part) =>
        mostOf(arcs, (arc) =>
          mostOf(arc[part], (table) => (table ? lookUp(table, slewNs, ownPf) : 0)),
        ),
      );
      return sumNs + delayNs + SLEW_SHARE * Math.max(0, outputSlewNs - slewNs);
    }, 0);
  }

  /** An observation point whose own path cannot be in time gets no cost, and so never fits. */
  private estimate(shared: number): void {
    const { graph, clocking, slacks } = this.before;
    const arrivalNs = new Float64Array(graph.slewNs.length);
    const leftNs = new Float64Array(graph.slewNs.length).fill(-Infinity);
    for (const [{ periodNs }, starts] of clocking.starts) {
      for (const { node, delayNs } of starts) {
        arrivalNs[node] = Math.max(arrivalNs[node], delayNs);
        leftNs[node] = Math.max(leftNs[node], delayNs - periodNs);
      }
    }
    propagate(graph, arrivalNs);
    propagate(graph, leftNs);
    const [and, or, xor] = (["and", "or", "xor"] as const).map((name) => this.cellsOf(name));
    const [andNs, xorNs] = [and, xor].map((cells) => this.delayOf(cells, 0, PIN_PF));
    const usual = (times: number[]): number => times.sort((a, b) => a - b)[times.length >> 1] ?? 0;
    const launchNs = usual(graph.launches.map(({ delayNs }) => delayNs)) + 2 * andNs;
    const captureNs =
      usual(graph.checks.flatMap(({ sink, setupNs }) => (sink < 0 ? [] : setupNs))) +
      andNs +
      xorNs * Math.ceil(Math.log2(shared));
    for (const point of this.sites.candidates) {
      const net = this.sites.netOf(point);
      const worst = (byNode: Float64Array): number =>
        Math.max(byNode[2 * net], byNode[2 * net + 1]);
      if (point.kind === "observe") {
        const fits = worst(leftNs) + captureNs + this.marginNs <= 0;
        if (fits || slacks.endpointNs.size === 0)
          this.costs.set(point, { delayNs: andNs / 4, neededNs: andNs / 4 });
        continue;
      }
      const cells = point.kind === "force-1" ? or : and;
      const delayNs = this.delayOf(cells, worst(graph.slewNs), worst(graph.loadPf));
      const neededNs = delayNs + Math.max(0, launchNs - worst(arrivalNs));
      this.costs.set(point, { delayNs, neededNs });
    }
  }
}
