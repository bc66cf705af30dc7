import { traceChains } from "scanloom/sdk/circuit";
import { instanceCount } from "scanloom/sdk/netlist";
import { counted, definePlugin, optionsOf, type ArtifactReader } from "scanloom/sdk/plugin";
import type { Architecture } from "scanloom/sdk/test";
import { analyse, timedDesignOf } from "scanloom/sdk/timing";
import type { DelayTest } from "../delay-tests.js";
import { PairSolver, THOROUGH } from "../pair-solver.js";
import { longestPaths, TRIES_PER_PATH } from "./longest-paths.js";
import { PathReader } from "./path-file.js";
import { PathGraph } from "./path-graph.js";

/** Every flip-flop that will be on a chain, though in no order yet. */
function unorderedScan(artifacts: ArtifactReader<"netlist" | "rules" | "selection">): Architecture {
  const { protocol } = artifacts.get("rules");
  const unplaced = { parent: -1, scanIn: "", inverted: false, inPin: "", outPin: "" };
  const planned = artifacts.get("selection").elements.flatMap(({ instance, bits, clock, edge }) => {
    const cell = { ...unplaced, kind: "scan", instance, clock, edge } as const;
    return Array.from({ length: bits }, (_, state) => ({ ...cell, state }));
  });
  const existing = traceChains(artifacts.get("netlist"), protocol).cells;
  return { protocol, cells: existing.concat(planned), outputs: [] };
}

export default definePlugin({
  name: "find-paths",
  kind: "generator",
  summary: "Find the critical paths that have a robust test, and a pair of vectors for each.",
  options: optionsOf({
    paths: { type: "integer", minimum: 1, default: 500, description: "How many paths to find." },
    pathsPerEnd: {
      type: "integer",
      minimum: 1,
      default: 50,
      description: "The most paths that may end at one flip-flop or output.",
    },
    pathFile: { type: "string", description: "A file of paths or pairs, to take instead." },
  }),
  needs: ["netlist", "library", "rules", "selection", "timing"],
  provides: ["delayTests"],
  async run(context, { paths, pathsPerEnd, pathFile }) {
    const netlist = context.get("netlist");
    const { settings } = context.get("timing");
    const scan = unorderedScan(context);
    const graph = new PathGraph(analyse(timedDesignOf(context, settings.testMode), settings), scan);
    const file = pathFile === undefined ? undefined : context.open(pathFile);
    const given = file && new PathReader(file, netlist, scan, graph).read();
    const mostTries = paths * TRIES_PER_PATH;
    const finishes = graph.finishes.slice(0, mostTries);
    const ends = given?.flatMap(({ path }) => path?.end ?? []) ?? finishes.map(({ end }) => end);
    const [free, onCapture] = (["any", "capture"] as const).map(
      (launch) => new PairSolver(netlist, scan, launch, ends, instanceCount(netlist)),
    );

    const tests: DelayTest[] = [];
    /** `free` holds a test of the path, if there is a path. */
    const add = (test: Omit<DelayTest, "kind">): void => {
      const conditions = onCapture.conditionsOf(test);
      if (onCapture.solve(conditions, THOROUGH) === "satisfied")
        tests.push({ ...test, kind: "capture" });
      else
        tests.push({
          ...test,
          kind: "shift",
          pair: test.pair ?? free.pairFor(free.conditionsOf(test)),
        });
    };
    for (const test of given ?? []) {
      const answer = test.path ? free.solve(free.pathConditions(test.path), THOROUGH) : "satisfied";
      if (answer === "satisfied") add(test);
      else tests.push({ ...test, kind: answer === "impossible" ? "untestable" : "aborted" });
      await context.progress(tests.length, given!.length, "paths");
    }
    let [tried, triesLeft] = [0, mostTries];
    for (const { path, tries } of given ? [] : longestPaths(graph, finishes, free, pathsPerEnd)) {
      if (path) add({ path, weight: 1 });
      tried++;
      triesLeft -= tries;
      if (triesLeft <= 0 || tests.length === paths) break;
      await context.progress(tests.length, paths, "paths");
    }

    const count = (kind: DelayTest["kind"]): number =>
      tests.filter((test) => test.kind === kind).length;
    const untested = count("untestable") + count("aborted");
    if (untested > 0)
      context.warn(
        `no robust test was found for ${counted(untested, "path")} of ${pathFile}; paths.tsv lists them.`,
      );
    if (tests.length < paths && triesLeft <= 0)
      context.warn(
        `only ${tests.length} of the ${tried} longest paths tried have a robust test; a higher \`paths\` tries more.`,
      );
    else if (tests.length === 0)
      context.warn(
        tried === 0
          ? "no timed path starts at a scanned flip-flop."
          : `no robust test was found in ${counted(tried, "path")} tried.`,
      );
    context.metrics({
      delayTests: tests.length,
      triedPaths: tried,
      captureTests: count("capture"),
      shiftTests: count("shift"),
      untestablePaths: count("untestable"),
      abortedPaths: count("aborted"),
    });
    return { delayTests: { tests, instanceCount: instanceCount(netlist) } };
  },
});
