/**
 * A shift launches a pair of vectors only if each flip-flop's second value is the first value of the
 * one before it on the chain. So the order decides which tests can be applied. This file puts the
 * design in the terms of the search, whose nodes are the positions in `selection.elements`.
 */
import {
  chainPorts,
  placedDesignOf,
  planChains,
  reorderRuns,
  startingChains,
} from "scanloom/sdk/chains";
import type { ChainerContext, ChainerOptions } from "scanloom/sdk/chains";
import { exitPinsOf } from "scanloom/sdk/circuit";
import { centresUm, distanceCosts, portDistanceUm } from "scanloom/sdk/layout";
import { cellOf } from "scanloom/sdk/netlist";
import type { StepContext } from "scanloom/sdk/plugin";
import type { ScanPlan, ScanRun } from "scanloom/sdk/test";
import { coveragePercent, totalWeight } from "../delay-tests.js";
import { conflictsAmong } from "./conflicts.js";
import type { Order, OrderProblem, Orders, Wiring } from "./orders.js";

/** Near flip-flops often conflict, so many more of them are looked at than for wire alone. */
const BREADTH = 64;
const BLIND_BREADTH = 256;

/** Cuts a chain where the pool changes: flip-flops of different clocks may not trade places. */
function legsOf(chain: readonly number[], runs: ReadonlyMap<number, ScanRun>): number[][] {
  const legs: number[][] = [];
  chain.forEach((node, at) => {
    if (runs.get(node)!.pool !== runs.get(chain[at - 1])?.pool) legs.push([]);
    legs.at(-1)!.push(node);
  });
  return legs;
}

/** The chains of least wire, and the means to measure and to improve others like them. */
async function wiringOf(context: ChainerContext, options: ChainerOptions): Promise<Wiring> {
  const design = placedDesignOf(context);
  const selection = context.get("selection");
  const nodeOf = new Map(selection.elements.map((element, node) => [element, node]));
  const nodesOf = ({ chains }: ScanPlan): number[][] =>
    chains.map((chain) => chain.map((element) => nodeOf.get(element)!));
  // The shared chainer moves runs of flip-flops. Here each run is a single node.
  const starting = startingChains(selection, options);
  const runs = new Map(starting.flat().map((run) => [nodeOf.get(run.elements[0])!, run]));

  const distances = distanceCosts(centresUm(design, selection.elements));
  const { points } = distances;
  const shortest = nodesOf(await planChains(context, options, distances));
  const ports = chainPorts(context, options, shortest.length);
  const enter = (chain: number, node: number): number =>
    portDistanceUm(design.layout, ports[chain].scanIn, points[node]);
  const leave = (chain: number, node: number): number =>
    portDistanceUm(design.layout, ports[chain].scanOut, points[node]);

  return {
    points,
    shortest: shortest.map((chain) => legsOf(chain, runs)),
    wireUm(chains) {
      let total = 0;
      chains.forEach((nodes, chain) => {
        total += enter(chain, nodes[0]) + leave(chain, nodes.at(-1)!);
        for (let at = 1; at < nodes.length; at++) total += distances.hop(nodes[at - 1], nodes[at]);
      });
      return total;
    },
    async improve(chains, hop) {
      const start = chains.map((chain) => chain.map((node) => runs.get(node)!));
      const costs = { points, hop, symmetric: false, breadth: BREADTH, enter, leave };
      return nodesOf(await reorderRuns(context, start, costs, options.effort));
    },
    async blindly(hop) {
      // Nodes that are near in the selection's order stand in for near places.
      const inLine = points.map((_, node) => ({ x: node, y: 0 }));
      const free = { enter: () => 0, leave: () => 0 };
      const costs = { points: inLine, hop, symmetric: false, breadth: BLIND_BREADTH, ...free };
      return nodesOf(await reorderRuns(context, starting, costs, options.effort));
    },
  };
}

/** Gives the metrics of the order chosen, and a table of all for the report. */
function reportOrders(context: ChainerContext, { tried, best }: Orders, allWeight: number): void {
  const [shortest] = tried;
  const coverage = ({ weight }: Order): number => coveragePercent(weight, allWeight);
  const wireRatio = ({ wireUm }: Order): number =>
    Number((shortest.wireUm > 0 ? wireUm / shortest.wireUm : 1).toFixed(3));
  context.metrics({
    shortestPairCoverage: coverage(shortest),
    pairCoverage: coverage(best),
    wireRatio: wireRatio(best),
  });
  const title = "Path-delay coverage against wire";
  const text = "The orders tried, and the share of the fixed pairs that each lets a shift launch.";
  const columns = ["Order", "Dummies", "Pair coverage (%)", "Wire (µm)", "Wire ratio", "Chosen"];
  const rows = tried.map((order) => [
    order.method,
    order.dummies.size,
    coverage(order),
    Math.round(order.wireUm),
    wireRatio(order),
    order === best ? "yes" : "",
  ]);
  const section = { title, text, table: { columns, rows } };
  context.hooks.report.tap("chain-delay", (sections) => void sections.push(section));
}

/** The option `dummies` of a chainer. */
export const DUMMIES_OPTION = {
  type: "integer",
  minimum: 0,
  default: 0,
  description: "The dummy flip-flops that `insert-dummies` will be allowed.",
} as const;

/** The chains that `choose` finds, with their coverage and wire beside the shortest order's. */
export async function planForPairs(
  context: StepContext<"netlist" | "layout" | "selection" | "delayTests">,
  options: ChainerOptions & { readonly dummies: number },
  choose: (problem: OrderProblem) => Promise<Orders>,
): Promise<ScanPlan> {
  const netlist = context.get("netlist");
  // Some cells have an inverting output too, so the pins are fixed before conflicts are counted.
  const elements = context.get("selection").elements.map((element) => ({
    ...element,
    outPin: exitPinsOf(cellOf(netlist, element.instance))[0],
  }));
  // The other tests are launched by a capture, in any order.
  const tests = context.get("delayTests").tests.filter(({ kind }) => kind === "shift");
  const orders = await choose({
    ...(await wiringOf(context, options)),
    conflicts: conflictsAmong(netlist, elements, tests),
    dummies: options.dummies,
    seed: context.seed,
  });
  reportOrders(context, orders, totalWeight(tests));
  const chains = orders.best.chains.map((chain) => chain.map((node) => elements[node]));
  return { chains };
}
