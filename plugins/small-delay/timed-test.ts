/** A launch and its capture, as logic and as timed paths. */
import { modesOf } from "scanloom/sdk/atpg";
import {
  heldInCapture,
  testPeriodsOf,
  unrollTest,
  usualPeriodNs,
  type TestProblem,
} from "scanloom/sdk/circuit";
import { DftError, type StepContext } from "scanloom/sdk/plugin";
import type { Architecture, PatternSet } from "scanloom/sdk/test";
import { analyse, cellDelaysIn, timedDesignOf } from "scanloom/sdk/timing";
import type { TimingOptions } from "./options.js";
import { endsOf, startsOf } from "./path-ends.js";
import { PathGraph, type Sweep } from "./path-graph.js";

export const TIMED_NEEDS = ["netlist", "library", "architecture", "timing"] as const;

type Context = StepContext<(typeof TIMED_NEEDS)[number]>;

export interface TimedTest {
  /** Both frames without faults. */
  readonly problem: TestProblem;
  /** By net: its gate before the launch, and at the capture. */
  readonly before: Int32Array;
  readonly after: Int32Array;
  readonly graph: PathGraph;
  /** The least slacks of any path, sensitisable or not. */
  readonly least: Sweep;
  /** The path that takes the greatest share of its period. */
  readonly longest: { readonly delayNs: number; readonly periodNs: number };
  /** The periods are those of the program: an SDC or the user gave them. */
  readonly hasPeriod: boolean;
  /** By line: its least slack is within `slackShare`. */
  readonly isCritical: Uint8Array;
}

export function noAtSpeedModel(): DftError {
  return new DftError("no-at-speed-model", {
    message: "small delays need patterns that launch and capture, and no fault model is at speed.",
    hint: "Set `faultModel` to `transition`, or to `transition,stuck-at`.",
  });
}

function checkTables(context: Context): void {
  const delaysOf = cellDelaysIn(context.get("library"));
  if (context.get("netlist").cells.some((cell) => !delaysOf(cell).estimated)) return;
  throw new DftError("no-timing", {
    message: "small delays need the cells' delays, and no cell of the design has timing tables.",
    hint: "Give a netlist that is mapped to a Liberty library with timing, and that library.",
  });
}

function longestOf({ ends }: PathGraph, { arrivalNs }: Sweep): TimedTest["longest"] {
  const paths = ends
    .map(({ node, setupNs, periodNs }) => ({ delayNs: arrivalNs[node] + setupNs, periodNs }))
    .filter(({ delayNs }) => delayNs > 0);
  if (paths.length === 0)
    throw new DftError("no-paths", {
      message: "small delays need a path from a scanned flip-flop, and the design has none.",
      hint: "Inputs stay still between launch and capture, so they start no path.",
    });
  return paths.reduce((most, each) =>
    each.delayNs / each.periodNs > most.delayNs / most.periodNs ? each : most,
  );
}

export function timedTestOf(
  context: Context,
  architecture: Architecture,
  launch: PatternSet["launch"],
  { slackShare, capturePeriodNs }: TimingOptions,
): TimedTest {
  checkTables(context);
  const [netlist, constraints] = [context.get("netlist"), context.find("constraints")];
  const { settings } = context.get("timing");
  const { protocol } = architecture;
  const held = new Map([...protocol.resets, ...heldInCapture(protocol)]);
  const analysis = analyse({ ...timedDesignOf(context, settings.testMode), held }, settings);

  const test = unrollTest(netlist, architecture, launch, undefined, constraints);
  const { logic, unroller } = test;
  const usualNs = capturePeriodNs ?? usualPeriodNs(constraints, settings.periodNs);
  const clocks = capturePeriodNs === undefined ? constraints : undefined;
  const periods = testPeriodsOf(logic, protocol, clocks, usualNs, launch === "shift");
  const scanOnly = new Set(modesOf(context).flatMap((mode) => mode.scanOnly ?? []));
  const ends = endsOf(test, analysis, periods, scanOnly);
  const graph = new PathGraph(analysis, startsOf(test, analysis, periods), ends);
  const [before, after] = [test.first!, test.frame].map(({ settled }) =>
    logic.netGate.map((gate) => unroller.valueOf(settled, gate)),
  );
  const none = new Int32Array(0);
  const problem = {
    circuit: unroller.builder.finish(),
    inputs: Int32Array.from(test.stimulus.gates),
    outputs: none,
    legal: test.legal,
    targets: { gate: none, slot: none, stuck: new Uint8Array(0), condition: none },
  };

  const least = graph.sweep((end) => end.periodNs);
  const longest = longestOf(graph, least);
  const share = (1 - slackShare) * Math.min(1, longest.delayNs / longest.periodNs);
  const { slackNs } = graph.sweep((end) => share * end.periodNs);
  const isCritical = Uint8Array.from(slackNs, (each) => Number(each <= 0));
  const hasPeriod = capturePeriodNs !== undefined || usualPeriodNs(constraints, 0) > 0;
  return { problem, before, after, graph, least, longest, hasPeriod, isCritical };
}
