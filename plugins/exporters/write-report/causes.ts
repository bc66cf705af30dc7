/** What most likely keeps each missed fault from being detected, going by the design's structure. */
import { logicModelOf } from "scanloom/sdk/circuit";
import type { Netlist } from "scanloom/sdk/netlist";
import { counted, DftError, listSome } from "scanloom/sdk/plugin";
import { paragraph, table } from "scanloom/sdk/report";
import { ABORTED, BLOCKED, DETECTED, siteName, siteOf, UNTESTABLE } from "scanloom/sdk/test";
import type { Architecture, FaultList, FaultModel } from "scanloom/sdk/test";
import { blockerFinder, type Blocker } from "./blocking.js";

const WORDING: Record<Blocker | "unreached", [cause: string, remedy: string]> = {
  unreached: [
    "The search gave up, or the patterns did not reach it",
    "Raise `effort` or `patterns`, whichever the recipe has, or scan more flip-flops.",
  ],
  held: [
    "Held or hidden by a test constant",
    "Hold fewer inputs (`hold`, `set_case_analysis`), or cover this logic with a functional test.",
  ],
  clock: ["On a clock line", "Scan cannot show these; a functional test or a clock monitor can."],
  control: [
    "On a scan path or control, or a reset, that capture holds still",
    "Stuck-at patterns and the chain test cover most of these.",
  ],
  inputs: [
    "Launched only by inputs, which stay still at speed",
    "Register these inputs, or cover their logic with stuck-at patterns.",
  ],
  edges: [
    "Between flip-flops on both edges of a clock",
    "Invert the clock of the falling-edge flip-flops in test mode, or try `launch=shift`.",
  ],
  slow: [
    "Seen only where a false or multicycle path, or one between unrelated clocks, ends",
    "A good chip may be slow there. Stuck-at patterns cover this logic.",
  ],
  crossing: [
    "Launched only by one clock and captured only by another",
    "Clocks that exchange data never pulse together. Stuck-at patterns cover this logic.",
  ],
  outputs: [
    "Seen only at outputs, which cannot be compared behind a clock controller",
    "Stuck-at patterns cover this logic.",
  ],
  controller: [
    "In the part of a clock controller that runs on the free clock",
    "The patterns at speed exercise it, but no credit is given for that.",
  ],
  box: ["Fed or seen only by a black box", "Set `bypassMacros`, or give the cell's function."],
  unscanned: [
    "Fed or seen only by an unscanned flip-flop",
    "Scan it: see `exclude`, and the rule violations.",
  ],
  latch: ["Fed or seen only by a latch", "Hold the latch open in test mode."],
  floating: [
    "Fed by an undriven net, a loop or a bus that can float",
    "Drive the net, break the loop, or add a pull to the bus.",
  ],
  other: [
    "Ruled out by the test's other constraints",
    "Look for states that one pulse cannot reach while the inputs stay still. `launch=shift` reaches more.",
  ],
};
const KEYS = Object.keys(WORDING);
export const CAUSES = Object.values(WORDING).map(([cause]) => cause);

/** Below these shares of the testable faults, a run says what the rest are missed for. */
const USUAL_COVERAGE = { static: 0.95, atSpeed: 0.9 };
const CAUSES_NAMED = 3;

/** By fault: its index in `CAUSES`, or -1 where it is covered or untestable. */
export function causesOf(
  netlist: Netlist,
  architecture: Architecture | undefined,
  faults: FaultList,
  model: Pick<FaultModel, "atSpeed" | "constraints">,
): Int8Array {
  const { status } = faults;
  const blockerAt =
    architecture && status.includes(BLOCKED)
      ? blockerFinder(logicModelOf(netlist), architecture, model)
      : () => "other";
  return new Int8Array(status.length).map((_, fault) => {
    if (status[fault] === BLOCKED) return KEYS.indexOf(blockerAt(siteOf(faults, fault)));
    return status[fault] === ABORTED ? KEYS.indexOf("unreached") : -1;
  });
}

/** The causes that occur, the costliest first. */
function ranked(
  netlist: Netlist,
  faults: FaultList,
  causes: Int8Array,
): [cause: string, count: number, example: string, remedy: string][] {
  const counts = CAUSES.map(() => 0);
  for (const cause of causes) if (cause >= 0) counts[cause]++;
  const example = (cause: number): string =>
    siteName(netlist, siteOf(faults, causes.indexOf(cause)));
  return [...counts.keys()]
    .filter((cause) => counts[cause] > 0)
    .sort((left, right) => counts[right] - counts[left])
    .map((cause) => [
      CAUSES[cause],
      counts[cause],
      example(cause),
      Object.values(WORDING)[cause][1],
    ]);
}

/** Fails if black boxes leave the test nothing to detect. */
export function refuseBlindTest(netlist: Netlist, faults: FaultList, causes: Int8Array): void {
  if (faults.status.includes(DETECTED) || !causes.includes(KEYS.indexOf("box"))) return;
  const used = [...new Set(netlist.instanceCell)].map((cell) => netlist.cells[cell]);
  const boxes = used.flatMap(({ kind, name }) => (kind === "black-box" ? name : []));
  throw new DftError("no-functions", {
    message: `the test detects no fault, since these cells have no function: ${listSome(boxes)}.`,
    hint: "Give their Liberty functions or Verilog models. For a macro, `scan` has `bypassMacros`.",
  });
}

/** The warning for a coverage that is low, with its main causes. */
export function lowCoverageWarning(
  netlist: Netlist,
  faults: FaultList,
  causes: Int8Array,
  namesModel: boolean,
): string | undefined {
  const missed = causes.filter((cause) => cause >= 0).length;
  const testable = faults.status.filter((status) => status !== UNTESTABLE).length;
  if (testable - missed >= testable * USUAL_COVERAGE[faults.atSpeed ? "atSpeed" : "static"])
    return undefined;
  const lines = ranked(netlist, faults, causes)
    .slice(0, CAUSES_NAMED)
    .map(
      ([cause, count, example, remedy]) =>
        `\n  ${cause}: ${counted(count, "fault")}, such as ${example}. ${remedy}`,
    );
  return `the ${namesModel ? `${faults.model} ` : ""}coverage is low: ${missed} of ${testable} testable faults are missed. The likely causes:${lines.join("")}`;
}

/** `causes` is the result of `causesOf`. */
export function causesHtml(netlist: Netlist, faults: FaultList, causes: Int8Array): string {
  const rows = ranked(netlist, faults, causes);
  if (rows.length === 0) return "";
  const text =
    "The likely cause of each blocked or aborted fault, going by the design's structure.";
  return paragraph(text) + table(["Cause", "Faults", "For example", "Remedy"], rows);
}
