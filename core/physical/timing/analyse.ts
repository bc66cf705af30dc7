/** Static timing analysis: setup slacks in normal operation. */
import type { Constraints } from "../../model/constraints.js";
import type { Bit } from "../../model/logic.js";
import type { TimingSettings } from "../../model/timing.js";
import { clockingOf, spacingNs, type Clocking } from "./clocking.js";
import { propagate, timingGraphOf, type TimingGraph } from "./graph.js";
import type { Sink, WiredDesign } from "./wires.js";

export interface TimedDesign extends WiredDesign {
  readonly constraints?: Constraints;
  /** The inputs that are constant in normal operation. */
  readonly held: ReadonlyMap<string, Bit>;
}

export interface Slacks {
  /** By sink, for the endpoints that a clock constrains. */
  readonly endpointNs: ReadonlyMap<Sink, number>;
  /** The least slack of a path through a sink; `Infinity` for none. */
  throughNs(sink: Sink): number;
  readonly netNs: Float64Array;
}

/** A timing analysis with what it was made from. */
export interface Analysis {
  readonly design: TimedDesign;
  readonly settings: TimingSettings;
  readonly graph: TimingGraph;
  readonly clocking: Clocking;
  readonly slacks: Slacks;
}

/**
 * With `failingNs`, an endpoint that is late counts as having that much slack. The slacks then say
 * how much delay can be added without making any other endpoint late.
 */
export function slacksOf(
  { design: { netlist }, graph, clocking }: Pick<Analysis, "design" | "graph" | "clocking">,
  failingNs?: number,
): Slacks {
  const { from, to, pin, delayNs } = graph;
  const endpointNs = new Map<Sink, number>();
  const pinNs = new Float64Array(netlist.pinNet.length).fill(Infinity);
  const netNs = new Float64Array(netlist.netName.length).fill(Infinity);
  const arrivalNs = new Float64Array(2 * netNs.length);
  const requiredNs = new Float64Array(2 * netNs.length);
  for (const [launch, starts] of clocking.starts) {
    arrivalNs.fill(-Infinity);
    requiredNs.fill(Infinity);
    for (const start of starts)
      arrivalNs[start.node] = Math.max(arrivalNs[start.node], start.delayNs);
    propagate(graph, arrivalNs);
    for (const { sink, node, edge, setupNs } of clocking.ends) {
      let slackNs = spacingNs(launch, edge) - setupNs - arrivalNs[node];
      if (slackNs === Infinity) continue;
      if (slackNs < 0) slackNs = failingNs ?? slackNs;
      endpointNs.set(sink, Math.min(endpointNs.get(sink) ?? Infinity, slackNs));
      requiredNs[node] = Math.min(requiredNs[node], arrivalNs[node] + slackNs);
    }
    for (let arc = from.length - 1; arc >= 0; arc--) {
      const latestNs = requiredNs[to[arc]] - delayNs[arc];
      requiredNs[from[arc]] = Math.min(requiredNs[from[arc]], latestNs);
      pinNs[pin[arc]] = Math.min(pinNs[pin[arc]], latestNs - arrivalNs[from[arc]]);
    }
    for (let node = 0; node < arrivalNs.length; node++)
      netNs[node >> 1] = Math.min(netNs[node >> 1], requiredNs[node] - arrivalNs[node]);
  }
  const throughNs = (sink: Sink): number =>
    Math.min(endpointNs.get(sink) ?? Infinity, sink < 0 ? Infinity : pinNs[sink]);
  return { endpointNs, throughNs, netNs };
}

/** The shortest period that the design meets on one clock, to the picosecond. */
function fastestPeriodNs(design: TimedDesign, graph: TimingGraph): number {
  const meets = (periodNs: number): boolean => {
    const clocking = clockingOf(design.netlist, graph, undefined, periodNs);
    return slacksOf({ design, graph, clocking }).netNs.every((slackNs) => slackNs >= 0);
  };
  const arrivalNs = new Float64Array(2 * design.netlist.netName.length);
  for (const { node, delayNs } of graph.launches)
    arrivalNs[node] = Math.max(arrivalNs[node], delayNs);
  propagate(graph, arrivalNs);
  const longestNs = graph.checks.reduce(
    (most, { node, setupNs }) => Math.max(most, arrivalNs[node] + setupNs),
    0.001,
  );
  // A path between a rising and a falling edge has only half a period.
  let [low, high] = [Math.ceil(longestNs * 1000), Math.ceil(longestNs * 2000) + 1];
  if (meets(low / 1000)) return low / 1000;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (meets(middle / 1000)) high = middle;
    else low = middle;
  }
  return high / 1000;
}

/** `periodNs` counts only without clocks in the constraints; by default it is the fastest one met. */
export function analyse(
  design: TimedDesign,
  given: Omit<TimingSettings, "periodNs"> & { readonly periodNs?: number },
): Analysis {
  const graph = timingGraphOf(design, design.held, given);
  const clocks = design.constraints?.clocks ?? [];
  const periodNs =
    clocks.length > 0
      ? clocks.reduce((least, clock) => Math.min(least, clock.periodNs), Infinity)
      : (given.periodNs ?? fastestPeriodNs(design, graph));
  const clocking = clockingOf(design.netlist, graph, design.constraints, periodNs);
  const timed = { design, settings: { ...given, periodNs }, graph, clocking };
  return { ...timed, slacks: slacksOf(timed) };
}

/** The endpoints that are in time in one analysis and late in another, of the same pins. */
export function madeLate(before: Slacks, after: Slacks): Sink[] {
  return [...after.endpointNs]
    .filter(([sink, slackNs]) => slackNs < 0 && before.endpointNs.get(sink)! >= 0)
    .map(([sink]) => sink);
}
