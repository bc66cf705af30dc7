import { placedDesignOf } from "scanloom/sdk/chains";
import { scanWireUm } from "scanloom/sdk/layout";
import { counted, definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { chainMetrics } from "scanloom/sdk/test";
import { withWantedSites } from "scanloom/sdk/timing";
import { coveragePercent, totalWeight } from "../delay-tests.js";
import { chooseDummies, type Demand } from "./choose.js";
import { curveLimits, curveSection, type CurvePoint } from "./curve.js";
import { demandsOf } from "./demands.js";
import { DummyInserter } from "./insert.js";

/** The points of the curve that are not built get only the first node of the search. */
const CURVE_NODES = 1;

export default definePlugin({
  name: "insert-dummies",
  kind: "inserter",
  summary: "Put dummy flip-flops on the hops where they let a shift launch the most tests.",
  options: optionsOf({
    dummies: {
      type: "integer",
      minimum: 0,
      default: 0,
      description: "The most dummy flip-flops.",
    },
    nodeLimit: {
      type: "integer",
      minimum: 1,
      default: 2000,
      description: "The most branch-and-bound nodes, after which the best choice found is taken.",
    },
  }),
  needs: ["netlist", "library", "layout", "architecture", "delayTests"],
  provides: ["netlist", "layout", "architecture"],
  async run(context, { dummies, nodeLimit }) {
    const design = { ...placedDesignOf(context), library: context.get("library") };
    const { netlist, layout } = design;
    const architecture = context.get("architecture");
    const delay = context.get("delayTests");
    const inserter = new DummyInserter(design, architecture);
    const all: Demand[] = [];
    for (const demand of demandsOf(netlist, architecture, delay))
      await context.progress(all.push(demand), delay.tests.length, "paths");
    const demands = all.filter(({ hops }) => hops.every((stage) => inserter.hops.has(stage)));
    const most = new Set(demands.flatMap(({ hops }) => hops)).size;
    const choice = await chooseDummies(demands, dummies, nodeLimit);
    if (!choice.optimal)
      context.warn(
        `the places of the dummies are the best of ${counted(nodeLimit, "node")}, not proved optimal; raise \`nodeLimit\` for more.`,
      );

    const points: CurvePoint[] = [];
    const limits = curveLimits(most, dummies);
    for (const limit of limits) {
      await context.progress(points.length, limits.length, "points");
      const { hops, weight, optimal } =
        limit === dummies ? choice : await chooseDummies(demands, limit, CURVE_NODES);
      const coverage = coveragePercent(weight, totalWeight(all));
      if (coverage <= (points.at(-1)?.coverage ?? -1)) continue;
      const { detourUm } = inserter.place(hops);
      points.push({ dummies: hops.length, coverage, optimal, detourUm });
    }
    const section = curveSection(points, scanWireUm(design, architecture));
    context.hooks.report.tap("insert-dummies", (sections) => void sections.push(section));
    context.metrics({ dummyFlipFlops: choice.hops.length, usefulDummies: most });
    if (choice.hops.length === 0) return { netlist, layout, architecture };

    const result = inserter.insert(choice.hops);
    if (result.warning) context.warn(result.warning);
    const sites = inserter
      .place(choice.hops)
      .sites.flatMap((site, dummy) => (site ? [[result.instances[dummy], site] as const] : []));
    context.metrics(chainMetrics(result.architecture));
    return {
      netlist: result.netlist,
      architecture: result.architecture,
      layout: withWantedSites(layout, new Map(sites)),
    };
  },
});
