import { addToGroup } from "scanloom/sdk/math";
import { connectivityOf } from "scanloom/sdk/netlist";
import type { Architecture, ScanCell } from "scanloom/sdk/test";
import { propagate, terminalOf, type Analysis } from "scanloom/sdk/timing";
import { stateKey, type PathEnd } from "../delay-tests.js";

export interface Finish {
  readonly end: PathEnd;
  readonly node: number;
  /** The latest time at which the node may settle. */
  readonly requiredNs: number;
}

export function endKey(end: PathEnd): string {
  return "port" in end ? `port ${end.port}` : stateKey(end);
}

/** The timing graph, seen from the ends of the paths that scanned flip-flops start. */
export class PathGraph {
  readonly arrivalNs: Float64Array;
  /** Least slack first. */
  readonly finishes: Finish[];
  private readonly starts = new Map<number, ScanCell>();
  private readonly scanned = new Map<number, ScanCell[]>();
  private readonly finishOf = new Map<string, Finish>();
  /** By net: its first arc. */
  private readonly firstArc: Int32Array;

  constructor(
    private readonly analysis: Analysis,
    { cells }: Architecture,
  ) {
    const { design, graph, clocking } = analysis;
    const { netlist } = design;
    for (const cell of cells.filter(({ kind }) => kind !== "lockup"))
      addToGroup(this.scanned, cell.instance, cell);
    const arrivalNs = new Float64Array(2 * netlist.netName.length).fill(-Infinity);
    this.arrivalNs = arrivalNs;
    for (const { clockPin, node, delayNs } of graph.launches) {
      const cell = this.scanned.get(connectivityOf(netlist).pinInstance[clockPin])?.[0];
      if (!cell) continue;
      this.starts.set(node, cell);
      arrivalNs[node] = Math.max(arrivalNs[node], delayNs);
    }
    propagate(graph, arrivalNs);
    this.firstArc = new Int32Array(netlist.netName.length).fill(graph.to.length);
    for (let arc = graph.to.length - 1; arc >= 0; arc--) this.firstArc[graph.to[arc] >> 1] = arc;

    for (const { sink, node, setupNs, edge } of clocking.ends) {
      if (arrivalNs[node] === -Infinity) continue;
      const { instance, pin } = terminalOf(netlist, sink);
      const bits = this.scanned.get(instance)?.map(({ state }) => ({ instance, state }));
      for (const end of instance < 0 ? [{ port: pin }] : (bits ?? [])) {
        const knownNs = this.finishAt(end, node)?.requiredNs ?? Infinity;
        const requiredNs = Math.min(edge.periodNs - setupNs, knownNs);
        this.finishOf.set(`${endKey(end)} ${node}`, { end, node, requiredNs });
      }
    }
    const slackNs = ({ node, requiredNs }: Finish): number => requiredNs - arrivalNs[node];
    this.finishes = [...this.finishOf.values()].sort((a, b) => slackNs(a) - slackNs(b));
  }

  finishAt(end: PathEnd, node: number): Finish | undefined {
    return this.finishOf.get(`${endKey(end)} ${node}`);
  }

  isStart(node: number): boolean {
    return this.starts.has(node);
  }

  /** Only between flip-flops on one edge of one clock do the two pulses lie a period apart. */
  isAtSpeed(start: number, end: PathEnd): boolean {
    const from = this.starts.get(start)!;
    const to = "port" in end ? from : this.scanned.get(end.instance)![0];
    return from.clock === to.clock && from.edge === to.edge;
  }

  /** The nodes that lead to a node, each with its delay, the latest to arrive first. */
  causesOf(node: number): [cause: number, delayNs: number][] {
    const { from, to, delayNs } = this.analysis.graph;
    const causes = new Map<number, number>();
    for (let arc = this.firstArc[node >> 1]; to[arc] >> 1 === node >> 1; arc++) {
      if (to[arc] === node && this.arrivalNs[from[arc]] > -Infinity)
        causes.set(from[arc], Math.max(causes.get(from[arc]) ?? -Infinity, delayNs[arc]));
    }
    return [...causes].sort((a, b) => this.arrivalNs[b[0]] + b[1] - this.arrivalNs[a[0]] - a[1]);
  }
}
