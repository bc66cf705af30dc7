/** For each line, the least slack of a path through it that some pattern sensitises. */
import { ONE, X } from "scanloom/sdk/netlist";
import { BlockSimulator } from "scanloom/sdk/simulation";
import type { Pattern } from "scanloom/sdk/test";
import { finalValue } from "../path-graph.js";
import type { TimedTest } from "../timed-test.js";

/** The most bytes that the nets' values of one block may take. */
const BLOCK_BYTES = 1 << 26;

export class TestedSlack {
  /** By line; `Infinity` until a pattern tests it. */
  readonly slackNs: Float64Array;
  /** How many patterns `add` takes at a time. */
  readonly width: number;
  private readonly simulator: BlockSimulator;
  private readonly firstPin: Int32Array;
  /** By node, for one pattern: whether the net ends at its value, and whether it had the other. */
  private readonly isFinal: Uint8Array;
  private readonly switches: Uint8Array;
  private readonly arrivalNs: Float64Array;
  private readonly earliestNs: Float64Array;
  private readonly requiredNs: Float64Array;

  constructor(private readonly test: TimedTest) {
    const { problem, before, after, graph } = test;
    const outputs = Int32Array.from([...after, ...before, ...graph.ends.map((end) => end.isSeen)]);
    this.simulator = new BlockSimulator({ ...problem, outputs }, true);
    this.width = Math.min(this.simulator.width, Math.ceil(BLOCK_BYTES / outputs.length));
    this.slackNs = new Float64Array(graph.lineCount).fill(Infinity);
    this.firstPin = Int32Array.from(graph.arcs.pin, (_, arc) => graph.firstPinOf(arc));
    const nodes = graph.startNs.length;
    [this.isFinal, this.switches] = [0, 1].map(() => new Uint8Array(nodes));
    [this.arrivalNs, this.earliestNs, this.requiredNs] = [0, 1, 2].map(
      () => new Float64Array(nodes),
    );
  }

  add(patterns: readonly Pattern[]): void {
    const { simulator, isFinal, switches } = this;
    const nets = this.test.after.length;
    simulator.load(patterns.map(({ inputs }) => inputs));
    simulator.responses().forEach((values, at) => {
      if (!simulator.isLegal(at)) return;
      for (let node = 0; node < 2 * nets; node++) {
        const value = finalValue(node);
        isFinal[node] = Number(values[node >> 1] === value);
        switches[node] = isFinal[node] & Number(values[nets + (node >> 1)] === 1 - value);
      }
      this.findArrivals(values);
      this.findRemainders(values, patterns[at].outputs);
    });
  }

  /** Whether the arc's pin decides the final value of its output. */
  private passes(arc: number, values: Uint8Array): boolean {
    const { arcs, netlist } = this.test.graph;
    const first = this.firstPin[arc];
    return arcs.sides[arc].some((sides) =>
      sides.every((side) => values[netlist.pinNet[first + (side >> 1)]] === (side & 1)),
    );
  }

  /** A net switches after the last input that decides it. Where none does alone, the first to switch counts. */
  private findArrivals(values: Uint8Array): void {
    const { switches, arrivalNs, earliestNs } = this;
    const { arcs, startNs } = this.test.graph;
    const { from, to, delayNs } = arcs;
    arrivalNs.set(startNs);
    earliestNs.fill(Infinity);
    for (let arc = 0; arc < from.length; arc++) {
      const node = to[arc];
      if (!switches[node] || !switches[from[arc]]) continue;
      const timeNs = this.arrivalAt(from[arc]) + delayNs[arc];
      earliestNs[node] = Math.min(earliestNs[node], timeNs);
      if (timeNs > arrivalNs[node] && this.passes(arc, values)) arrivalNs[node] = timeNs;
    }
  }

  /** `-Infinity` if no timed path switches it. */
  private arrivalAt(node: number): number {
    const { arrivalNs, earliestNs } = this;
    const isDecided = arrivalNs[node] > -Infinity || earliestNs[node] === Infinity;
    return isDecided ? arrivalNs[node] : earliestNs[node];
  }

  /** Beyond a late pin the nets need not switch: they have the wrong value until it arrives. */
  private findRemainders(values: Uint8Array, compared: Uint8Array): void {
    const { isFinal, requiredNs } = this;
    const { arcs, ends } = this.test.graph;
    const { from, to, pin, delayNs } = arcs;
    const isSeen = values.subarray(values.length - ends.length);
    requiredNs.fill(Infinity);
    ends.forEach(({ site, node, column, periodNs, setupNs }, at) => {
      if (isFinal[node] && isSeen[at] === ONE && compared[column] !== X)
        this.require(site, node, periodNs - setupNs);
    });
    for (let arc = from.length - 1; arc >= 0; arc--) {
      if (requiredNs[to[arc]] < Infinity && isFinal[from[arc]] && this.passes(arc, values))
        this.require(pin[arc], from[arc], requiredNs[to[arc]] - delayNs[arc]);
    }
  }

  private require(site: number, node: number, timeNs: number): void {
    const { requiredNs, slackNs } = this;
    requiredNs[node] = Math.min(requiredNs[node], timeNs);
    if (!this.switches[node]) return;
    const line = this.test.graph.lineAt(site, node);
    const ownNs = timeNs - this.arrivalAt(node);
    slackNs[line] = Math.min(slackNs[line], ownNs);
    slackNs[node] = Math.min(slackNs[node], ownNs);
  }
}
