import {
  CHAINER_OPTIONS,
  chainPorts,
  placedDesignOf,
  planChains,
  reorderRuns,
  startingChains,
} from "scanloom/sdk/chains";
import { exitPinsOf, scanStructureOf } from "scanloom/sdk/circuit";
import { centresUm, distanceCosts, portDistanceUm } from "scanloom/sdk/layout";
import { cellOf, evaluate, pinIndex } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import type { ScanElement, ScanPlan } from "scanloom/sdk/test";
import { coveragePercent, stateKey, totalWeight } from "../delay-tests.js";
import type { DelayTest, VectorPair } from "../delay-tests.js";
import { Conflicts } from "./conflicts.js";
import { chooseOrder } from "./order.js";

/** Near flip-flops often conflict, so many more of them are looked at than for wire alone. */
const BREADTH = 64;

/** The pairs by element, given that the scan path leaves each by its first exit pin. */
function conflictsAmong(
  netlist: Netlist,
  elements: readonly ScanElement[],
  tests: readonly DelayTest[],
): Conflicts {
  type Ends = Map<string, { node: number; inversion: number }>;
  const [exits, entries]: Ends[] = [new Map(), new Map()];
  elements.forEach(({ instance, bits }, node) => {
    const cell = cellOf(netlist, instance);
    const links = scanStructureOf(cell)?.links;
    const state = links?.at(-1)?.state ?? bits - 1;
    const shown = cell.pins[pinIndex(cell, exitPinsOf(cell)[0])]?.function;
    const inverts = shown && !evaluate(shown, (name) => name === cell.states[state].name);
    exits.set(stateKey({ instance, state }), { node, inversion: inverts ? 1 : 0 });
    entries.set(stateKey({ instance, state: links?.[0].state ?? 0 }), { node, inversion: 0 });
  });
  const at = (ends: Ends, values: VectorPair["first"]): [number, number][] =>
    values.flatMap((bit) => {
      const end = ends.get(stateKey(bit));
      return end ? [[end.node, bit.value ^ end.inversion] as [number, number]] : [];
    });
  const pairs = tests.map(({ weight, pair }) => ({
    weight,
    sent: at(exits, pair!.first),
    taken: at(entries, pair!.second),
  }));
  return new Conflicts(elements.length, pairs);
}

export default definePlugin({
  name: "chain-delay",
  kind: "chainer",
  summary:
    "Make short, balanced chains on which a shift launches as many path-delay tests as it can.",
  options: {
    ...CHAINER_OPTIONS,
    properties: {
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
    },
  },
  needs: ["netlist", "layout", "selection", "delayTests"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const design = placedDesignOf(context);
    const selection = context.get("selection");
    const { elements } = selection;
    const tests = context.get("delayTests").tests.filter(({ kind }) => kind === "shift");
    const distances = distanceCosts(centresUm(design, elements));
    const { points } = distances;
    const indexOf = new Map(elements.map((element, index) => [element, index]));
    const nodesOf = ({ chains }: ScanPlan): number[][] =>
      chains.map((chain) => chain.map((element) => indexOf.get(element)!));
    const runs = new Map(
      startingChains(selection, options)
        .flat()
        .map((run) => [indexOf.get(run.elements[0])!, run]),
    );
    const shortest = nodesOf(await planChains(context, options, distances));
    const ports = chainPorts(context, options, shortest.length);
    const [enter, leave] = (["scanIn", "scanOut"] as const).map(
      (end) => (chain: number, node: number) =>
        portDistanceUm(design.layout, ports[chain][end], points[node]),
    );
    const { tried, best } = await chooseOrder({
      ...options,
      points,
      conflicts: conflictsAmong(design.netlist, elements, tests),
      seed: context.seed,
      shortest: shortest.map((chain) => {
        const legs: number[][] = [];
        chain.forEach((node, at) => {
          if (runs.get(node)!.pool !== runs.get(chain[at - 1])?.pool) legs.push([]);
          legs.at(-1)!.push(node);
        });
        return legs;
      }),
      wireUm: (chains) =>
        chains.reduce((sum, chain, index) => {
          const ends = enter(index, chain[0]) + leave(index, chain.at(-1)!);
          return chain
            .slice(1)
            .reduce((more, to, at) => more + distances.hop(chain[at], to), sum + ends);
        }, 0),
      async improve(chains, hop) {
        const start = chains.map((chain) => chain.map((node) => runs.get(node)!));
        const costs = { points, hop, symmetric: false, breadth: BREADTH, enter, leave };
        return nodesOf(await reorderRuns(context, start, costs, options.effort));
      },
    });

    const percent = ({ weight }: { weight: number }): number =>
      coveragePercent(weight, totalWeight(tests));
    const ratio = ({ wireUm }: { wireUm: number }): number =>
      Number((tried[0].wireUm > 0 ? wireUm / tried[0].wireUm : 1).toFixed(3));
    context.metrics({
      shortestPairCoverage: percent(tried[0]),
      pairCoverage: percent(best),
      wireRatio: ratio(best),
    });
    context.hooks.report.tap("chain-delay", (sections) => {
      sections.push({
        title: "Path-delay coverage against wire",
        text: "The orders tried, and the share of the fixed pairs that each lets a shift launch.",
        table: {
          columns: ["Order", "Dummies", "Pair coverage (%)", "Wire (µm)", "Wire ratio", "Chosen"],
          rows: tried.map((order) => [
            order.method,
            order.dummies.size,
            percent(order),
            Math.round(order.wireUm),
            ratio(order),
            order === best ? "yes" : "",
          ]),
        },
      });
    });
    const chains = best.chains.map((chain) =>
      chain.map((node) => ({
        ...elements[node],
        outPin: exitPinsOf(cellOf(design.netlist, elements[node].instance))[0],
      })),
    );
    return { scanPlan: { chains } };
  },
});
