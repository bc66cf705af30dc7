/**
 * What the built-in chainers share. A chainer only says what a hop between two selected elements
 * costs; `planChains` adds clocks, balance, ports, existing chains and the `priceConnection` hook.
 */
import { traceChains } from "../circuit/rules/trace.js";
import type { ArtifactReader, StepContext } from "../engine/plugin.js";
import { DftError } from "../errors.js";
import { CHAIN_OPTIONS, cutEvenly, groupChains } from "../hardware/chain-sizes.js";
import type { ChainLimits } from "../hardware/chain-sizes.js";
import { PORT_OPTIONS, portNames } from "../hardware/port-names.js";
import type { Point } from "../math/point.js";
import type { ChainProblem, HopCosts } from "../math/tours/chain-problem.js";
import { orderChains } from "../math/tours/order-chains.js";
import type { PlacedDesign } from "../model/layout.js";
import { findPort } from "../model/ports.js";
import { domainOf, bitCount } from "../model/scan-plan.js";
import type { ScanElement, ScanPlan, ScanRun, Selection } from "../model/scan-plan.js";
import { optionsOf, type ValueOf } from "../options.js";
import { portDistanceUm } from "../physical/placed-elements.js";
import { portPositionsUm } from "../physical/placement/wirelength.js";

const EFFORTS = { low: 0.1, normal: 1, high: 10 };

/** The options of a chainer that works on a layout. */
export const CHAINER_OPTIONS = optionsOf({
  ...CHAIN_OPTIONS,
  ...PORT_OPTIONS,
  effort: {
    enum: ["low", "normal", "high"],
    default: "normal",
    description: "How long to search for a better order.",
  },
});

/** The values of `CHAINER_OPTIONS`. */
export type ChainerOptions = ValueOf<typeof CHAINER_OPTIONS>;
type PortOptions = Pick<ChainerOptions, "scanIn" | "scanOut">;
/** The context of a chainer that works on a layout. */
export type ChainerContext = StepContext<"netlist" | "layout" | "selection">;

/** Where a chain's ports lie, if they exist and are placed. */
export interface ChainPorts {
  readonly scanIn?: Point;
  readonly scanOut?: Point;
}

/** A step's netlist with its layout. */
export function placedDesignOf(artifacts: ArtifactReader<"netlist" | "layout">): PlacedDesign {
  const geometry = artifacts.find("geometry");
  return { netlist: artifacts.get("netlist"), layout: artifacts.get("layout"), geometry };
}

/** The chains that exist, or else the elements cut in netlist order and pooled by clock and edge. */
export function startingChains(selection: Selection, limits: ChainLimits): (readonly ScanRun[])[] {
  if (selection.chains) return selection.chains.map(({ runs }) => runs);
  const pools = new Map<string, number>();
  const runOf = (element: ScanElement): ScanRun => {
    const key = `${element.trailing} ${domainOf(element)}`;
    if (!pools.has(key)) pools.set(key, pools.size);
    return { elements: [element], pool: pools.get(key)! };
  };
  return groupChains(selection.elements, limits)
    .flatMap(({ elements, chains }) => cutEvenly(elements, chains))
    .map((chain) => chain.map(runOf));
}

/** The plan of chains that are given as runs. */
export function planOf(chains: readonly (readonly ScanRun[])[]): ScanPlan {
  return { chains: chains.map((runs) => runs.flatMap((run) => run.elements)) };
}

/** Where the ports of `count` new chains lie in the layout. */
export function chainPorts(
  context: ChainerContext,
  options: PortOptions,
  count: number,
): ChainPorts[] {
  if (count === 0) return [];
  const netlist = context.get("netlist");
  const positions = portPositionsUm(context.get("layout"));
  const existing = context.get("selection").chains;
  const rules = existing ? undefined : context.find("rules");
  const first = rules ? traceChains(netlist, rules.protocol).outputs.length : 0;
  const [ins, outs] = (["scanIn", "scanOut"] as const).map((end) => {
    const names =
      existing?.map((chain) => chain[end]) ?? portNames(options[end], end, first, count);
    return names.map((name) => positions.get(findPort(netlist, name)?.reference ?? ""));
  });
  return ins.map((scanIn, chain) => ({ scanIn, scanOut: outs[chain] }));
}

/** The first connection of a plan that a plugin forbids. */
export function forbiddenConnection(
  { hooks }: Pick<StepContext, "hooks">,
  { chains }: ScanPlan,
): [ScanElement, ScanElement] | undefined {
  if (!hooks.priceConnection.isUsed()) return undefined;
  for (const chain of chains) {
    for (let at = 1; at < chain.length; at++) {
      const price = hooks.priceConnection.call(0, chain[at - 1], chain[at]);
      if (price === Infinity) return [chain[at - 1], chain[at]];
    }
  }
  return undefined;
}

/** For a step that has made a plan: fails if it could not avoid such a connection. */
export function refuseForbidden(context: Pick<StepContext, "hooks">, plan: ScanPlan): void {
  const [from, to] = forbiddenConnection(context, plan) ?? [];
  if (!from || !to) return;
  throw new DftError("forbidden-connection", {
    message: `found no order without a forbidden connection, such as ${from.name} to ${to.name}.`,
    hint: "Forbid fewer connections, or use more chains.",
  });
}

/** Costs by position in `selection.elements`, with those of starting and ending a chain. */
export type ElementCosts = HopCosts & Pick<ChainProblem, "enter" | "leave">;

/** Reorders runs for the least cost, keeping each to its pool. */
export async function reorderRuns(
  context: StepContext<"selection">,
  start: readonly (readonly ScanRun[])[],
  costs: ElementCosts,
  effort: ChainerOptions["effort"],
): Promise<ScanPlan> {
  const { elements, chains: existing } = context.get("selection");
  const indexOf = new Map(elements.map((element, index) => [element, index]));
  const runs = start.flat();
  const head = Int32Array.from(runs, (run) => indexOf.get(run.elements[0])!);
  const tail = Int32Array.from(runs, (run) => indexOf.get(run.elements.at(-1)!)!);
  const { priceConnection } = context.hooks;
  const tapped = priceConnection.isUsed();
  const { hop, reach, points, carried } = costs;
  const plain = (from: number, to: number): number => hop(tail[from], head[to]);
  const priced = (from: number, to: number): number =>
    priceConnection.call(plain(from, to), elements[tail[from]], elements[head[to]]);
  let next = 0;
  const problem: ChainProblem = {
    hop: tapped ? priced : plain,
    symmetric: costs.symmetric && !tapped && runs.length === elements.length,
    points: Array.from(head, (element) => points[element]),
    reach: (run) => [
      ...(reach?.(tail[run]) ?? []),
      ...(head[run] === tail[run] ? [] : [points[tail[run]]]),
    ],
    breadth: costs.breadth,
    carried: carried && ((from, to) => carried(tail[from], head[to])),
    chains: start.map((chain) => chain.map(() => next++)),
    pool: runs.map((run) => run.pool),
    // A lockup holds no bit, but takes a place.
    bits: runs.map((run) => Math.max(1, bitCount(run.elements))),
    keepLengths: existing !== undefined,
    enter: (chain, run) => costs.enter(chain, head[run]),
    leave: (chain, run) => costs.leave(chain, tail[run]),
  };
  const ordered = await orderChains(problem, {
    seed: context.seed,
    effort: EFFORTS[effort],
    progress: (done, total) => context.progress(done, total, "passes"),
  });
  const plan = planOf(ordered.map((chain) => chain.map((run) => runs[run])));
  refuseForbidden(context, plan);
  return plan;
}

/** Chains of the least cost, by position in `selection.elements`, with the wires to their ports. */
export function planChains(
  context: ChainerContext,
  options: ChainerOptions,
  costs: HopCosts,
): Promise<ScanPlan> {
  const layout = context.get("layout");
  const start = startingChains(context.get("selection"), options);
  const ports = chainPorts(context, options, start.length);
  const { points, reach } = costs;
  const enter = (chain: number, element: number): number =>
    portDistanceUm(layout, ports[chain].scanIn, points[element]);
  const wayOut = (port: Point | undefined, element: number): number =>
    (reach?.(element) ?? [points[element]]).reduce(
      (least, point) => Math.min(least, portDistanceUm(layout, port, point)),
      Infinity,
    );
  const toEdge = points.map((_, element) => wayOut(undefined, element));
  const leave = (chain: number, element: number): number =>
    ports[chain].scanOut ? wayOut(ports[chain].scanOut, element) : toEdge[element];
  return reorderRuns(context, start, { ...costs, enter, leave }, options.effort);
}
