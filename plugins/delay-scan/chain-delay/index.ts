/**
 * A shift launches a pair of vectors only if each flip-flop's second value is the first value of the
 * one before it on the chain. So the order decides which tests can be applied. This file puts the
 * design in the terms of the search, whose nodes are the positions in `selection.elements`.
 */
import {
  CHAINER_OPTIONS,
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
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import type { ScanPlan, ScanRun } from "scanloom/sdk/test";
import { coveragePercent, totalWeight } from "../delay-tests.js";
import { conflictsAmong } from "./conflicts.js";
import { chooseOrder, type Order, type Orders, type Wiring } from "./order.js";

/** Near flip-flops often conflict, so many more of them are looked at than for wire alone. */
const BREADTH = 64;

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
  const allRuns = startingChains(selection, options).flat();
  const runs = new Map(allRuns.map((run) => [nodeOf.get(run.elements[0])!, run]));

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

export default definePlugin({
  name: "chain-delay",
  kind: "chainer",
  summary:
    "Make short, balanced chains on which a shift launches as many path-delay tests as it can.",
  options: optionsOf({
    ...CHAINER_OPTIONS.properties,
    dummies: {
      type: "integer",
      minimum: 0,
      default: 0,
      description: "The dummy flip-flops that `insert-dummies` will be allowed.",
    },
    wireBudget: {
      type: "number",
      minimum: 1,
      default: 3,
      description:
        "The most scan wire, as a multiple of that of `chain-wirelength`; 1 keeps that order.",
    },
  }),
  needs: ["netlist", "layout", "selection", "delayTests"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const netlist = context.get("netlist");
    // Some cells have an inverting output too, so the pins are fixed before conflicts are counted.
    const elements = context.get("selection").elements.map((element) => ({
      ...element,
      outPin: exitPinsOf(cellOf(netlist, element.instance))[0],
    }));
    // The other tests are launched by a capture, in any order.
    const tests = context.get("delayTests").tests.filter(({ kind }) => kind === "shift");
    const orders = await chooseOrder({
      ...(await wiringOf(context, options)),
      conflicts: conflictsAmong(netlist, elements, tests),
      dummies: options.dummies,
      wireBudget: options.wireBudget,
      seed: context.seed,
    });
    reportOrders(context, orders, totalWeight(tests));
    const chains = orders.best.chains.map((chain) => chain.map((node) => elements[node]));
    return { scanPlan: { chains } };
  },
});
