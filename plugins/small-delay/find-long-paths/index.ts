import { modelledArchitecture, NEEDS_FULL_SCAN } from "scanloom/sdk/atpg";
import { addToGroup } from "scanloom/sdk/math";
import { netPath, type Bit, type Netlist } from "scanloom/sdk/netlist";
import { counted, definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import {
  LAUNCH_OPTION,
  modelsIn,
  withFaultModels,
  type Condition,
  type Effect,
} from "scanloom/sdk/test";
import { MODEL_NAME, TIMING_OPTIONS } from "../options.js";
import { finalValue, type PathGraph } from "../path-graph.js";
import { noAtSpeedModel, TIMED_NEEDS, timedTestOf } from "../timed-test.js";
import { PathSearch, type LongPath } from "./search.js";

/** The last pin keeps its old value, if the transition comes along the path. */
function effectOf(graph: PathGraph, { first, last, arcs, sides, slackNs }: LongPath): Effect {
  const oldValue = (node: number): Bit => (finalValue(node) ? 0 : 1);
  const when = arcs.flatMap((arc, at): Condition[] => {
    const [site, node, firstPin] = [
      graph.arcs.pin[arc],
      graph.arcs.from[arc],
      graph.firstPinOf(arc),
    ];
    return [
      { site, value: oldValue(node), earlier: true },
      { site, value: finalValue(node) },
      ...sides[at].map((side) => ({ site: firstPin + (side >> 1), value: (side & 1) as Bit })),
    ];
  });
  const start = `${netPath(graph.netlist, first >> 1)} ${finalValue(first) ? "rising" : "falling"}`;
  return {
    value: oldValue(last),
    when: [...when, { value: oldValue(last), earlier: true }],
    label: `from ${start}, slack ${slackNs.toFixed(3)} ns`,
  };
}

export default definePlugin({
  name: "find-long-paths",
  kind: "generator",
  summary: "Add the longest sensitisable path through each critical pin to the faults to test for.",
  options: optionsOf({
    ...TIMING_OPTIONS,
    slackMargin: {
      type: "number",
      minimum: 0,
      maximum: 1,
      default: 0.02,
      description:
        "A path serves a pin if it is shorter than the pin's longest by at most this share, of the same time as `slackShare`.",
    },
    pathSearches: {
      type: "integer",
      minimum: 1,
      default: 10_000,
      description: "How many parts of paths the solver may try in all.",
    },
    searchesPerPin: {
      type: "integer",
      minimum: 1,
      default: 30,
      description: "How many of them for one edge of a pin.",
    },
    launch: LAUNCH_OPTION,
  }),
  needs: TIMED_NEEDS,
  uses: ["modes", "faultModel"],
  provides: ["faultModel"],
  refuses: NEEDS_FULL_SCAN,
  async run(context, options) {
    const earlier = context.find("faultModel");
    if (!earlier || !modelsIn(earlier).some(({ atSpeed }) => atSpeed)) throw noAtSpeedModel();
    const test = timedTestOf(context, modelledArchitecture(context), options.launch, options);
    const { graph, longest } = test;
    const marginNs = options.slackMargin * Math.min(longest.delayNs, longest.periodNs);
    const search = new PathSearch(test, marginNs, options.searchesPerPin);

    const effects = new Map<number, Effect[]>();
    const slacksNs: number[] = [];
    const { lines } = search;
    const left = new Set(lines);
    // Pins that no path passes yet go first, so that a search that is cut short has spread its paths.
    for (const takesAll of [false, true]) {
      for (const line of left) {
        if (search.searches >= options.pathSearches) break;
        if (!takesAll && search.hasPath(line)) continue;
        left.delete(line);
        const path = search.longestThrough(line);
        if (path) {
          addToGroup(effects, path.end.site, effectOf(graph, path));
          slacksNs.push(path.slackNs);
        }
        await context.progress(lines.length - left.size, lines.length, "pin edges");
      }
    }
    const unsearched = [...left].filter((line) => !search.isServed(line)).length;
    if (unsearched > 0)
      context.warn(
        `the search for long paths stopped with ${unsearched} of ${counted(lines.length, "critical pin edge")} left. A higher \`pathSearches\` takes more time and patterns.`,
      );
    if (slacksNs.length === 0)
      throw new DftError("no-paths", {
        message: "no sensitisable path was found through any critical pin.",
        hint: "Raise `slackShare` or `searchesPerPin`.",
      });
    const late = slacksNs.filter((slackNs) => slackNs < 0).sort((a, b) => a - b);
    if (late.length > 0 && test.hasPeriod)
      context.warn(
        `the patterns aim at ${counted(late.length, "path")} that our timing finds late, by up to ${(-late[0]).toFixed(3)} ns, so a good chip may fail them. Check with your own timer, or raise \`capturePeriodNs\`.`,
      );
    context.metrics({
      longPaths: slacksNs.length,
      pathSearches: search.searches,
      unsettledPinEdges: search.unsettled + unsearched,
    });

    const faults = (netlist: Netlist, site: number): readonly Effect[] => {
      if (netlist === graph.netlist) return effects.get(site) ?? [];
      throw new DftError("stale-paths", {
        message: "the netlist has changed since `find-long-paths` chose its paths.",
        hint: "Put every step that edits the design before `find-long-paths`.",
      });
    };
    return withFaultModels(context, [{ name: MODEL_NAME, atSpeed: true, faults }]);
  },
});
