import { logicModelOf } from "scanloom/sdk/circuit";
import { CHAIN_OPTIONS, DEFAULT_MAXIMUM_LENGTH, PORT_OPTIONS } from "scanloom/sdk/hardware";
import { Random } from "scanloom/sdk/math";
import { findPort } from "scanloom/sdk/netlist";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { Selector, SELECTOR_OPTIONS } from "scanloom/sdk/selection";
import { bitCount } from "scanloom/sdk/test";
import { VectorSearch } from "./enabling-vector.js";
import { pathsThrough, type LatePaths } from "./late-paths.js";
import { loopMultiplexers, pathsToBreakCycles } from "./partial.js";
import { freePaths } from "./paths.js";
import { steadyNetFinder } from "./steady-nets.js";

export default definePlugin({
  name: "select-free",
  kind: "selector",
  summary:
    "Find input values under which the design's own logic shifts, and spare those multiplexers.",
  options: optionsOf({
    partial: {
      type: "boolean",
      default: false,
      description: "Scan only enough to break every cycle but self-loops.",
    },
    include: SELECTOR_OPTIONS.include,
    chains: CHAIN_OPTIONS.chains,
    maxLength: CHAIN_OPTIONS.maxLength,
    scanIn: PORT_OPTIONS.scanIn,
  }),
  needs: ["netlist", "rules"],
  provides: ["rules", "selection", "partialScan", "freePaths"],
  decides: ["choice of flip-flops"],
  async run(context, { partial, include, chains, maxLength, scanIn }) {
    const netlist = context.get("netlist");
    const rules = context.get("rules");
    const selector = new Selector(context, { include });
    const { elements } = selector;
    const reserved = scanIn.flatMap((name) => findPort(netlist, name)?.reference ?? []);
    const search = new VectorSearch(logicModelOf(netlist), rules.protocol, elements, reserved);
    const random = new Random(context.seed);
    const ties = await search.search(random, context.progress);
    const plain = search.relaxed(ties[0]);
    let best: LatePaths & { values: readonly number[] } = {
      values: plain,
      paths: freePaths(search.parentsUnder(plain)),
      late: new Set(),
      steadyNets: new Map(),
    };
    // With partial scan, the flip-flops behind a steady net may stay unknown.
    const steadyUnder = steadyNetFinder(search.logic, random);
    for (const values of partial ? [] : ties) {
      const held = search.heldBy(values);
      const own = pathsThrough(search, held, steadyUnder(held));
      if (own.paths.length < best.paths.length) best = { ...own, values };
      await context.progress(ties.indexOf(values), ties.length, "vectors proved");
    }
    const { paths: found, late, steadyNets } = best;
    const vector = search.byPort(best.values);

    // A path stays whole, so none may be longer than a chain.
    const evenShare = Math.ceil(elements.length / (chains ?? 1));
    const longest = maxLength ?? (chains ? evenShare : DEFAULT_MAXIMUM_LENGTH);
    const whole = found.filter(([head]) => elements[head]);
    const all = whole.flatMap((path) =>
      path.flatMap((_, at) => (at % longest ? [] : [path.slice(at, at + longest)])),
    );
    const paths = partial ? await pathsToBreakCycles(selector, all) : all;
    const scanned = new Set(paths.flat());
    const test = partial ? "sequential" : "held";
    const { selection, partialScan } = selector.finish({ scanned }, { test });
    const chosen = paths
      .toSorted(([a], [b]) => a - b)
      .map((path) => ({
        elements: path.map((vertex, at) => ({ ...elements[vertex]!, free: at > 0 })),
        late: path.some((vertex) => late.has(vertex)),
      }));
    context.metrics({
      freeScanFlipFlops: scanned.size - paths.length,
      enablingInputs: vector.size,
    });
    if (partial) context.metrics({ loopMultiplexers: await loopMultiplexers(selector, whole) });
    const heads = chosen.map(({ elements: path }) => ({ ...path[0], bits: bitCount(path) }));
    return {
      rules: { ...rules, protocol: { ...rules.protocol, enablingVector: vector, steadyNets } },
      selection: { ...selection, elements: heads },
      partialScan,
      freePaths: chosen,
    };
  },
});
