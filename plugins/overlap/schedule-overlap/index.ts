import { EFFORT_OPTION, hookFillers, inTurn, modesOf, patternSetOf } from "scanloom/sdk/atpg";
import { refuseNoFlipFlops } from "scanloom/sdk/chains";
import { instancesByPath, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { findLayer, stuckAtOnly, type Mode } from "scanloom/sdk/test";
import { overlapOrCompact } from "../search/overlap.js";
import type { ChainAccess } from "../search/shifter.js";
import { stepMetrics } from "./metrics.js";

/** What the search can make use of; it fails on any other layer. */
function accessOf(modes: readonly Mode[], netlist: Netlist): ChainAccess {
  // A clock controller only passes the tester's clock in a slow test.
  const known = ["parity", "select", "clock-control"];
  const other = modes[0].layers.find(({ kind }) => !known.includes(kind));
  if (other || modes.length > 1) {
    throw new DftError("incompatible-steps", {
      message: `patterns cannot be overlapped ${other ? `through the layer \`${other.kind}\`` : "in several modes"}.`,
      hint: "Use `schedule-scan`.",
    });
  }
  const parity = findLayer(modes, "parity");
  const summed = parity?.type === "post" ? parity.cells : [];
  return {
    select: findLayer(modes, "select")?.steering,
    summed: new Set(summed.map((path) => instancesByPath(netlist).get(path)!)),
  };
}

export default definePlugin({
  name: "schedule-overlap",
  kind: "scheduler",
  summary: "Build a program that shifts only as far as it pays before each capture.",
  options: optionsOf({
    effort: { ...EFFORT_OPTION, description: "How much time goes into making the test shorter." },
    partialShifts: {
      type: "boolean",
      default: true,
      description: "Let a chain shift by less than its length, and not only fully or not at all.",
    },
  }),
  needs: ["testModel", "architecture", "patterns"],
  uses: ["modes"],
  provides: ["patterns", "program"],
  decides: ["test program"],
  refuses: {
    ...stuckAtOnly("overlaps only patterns for stuck-at faults"),
    compression: "needs chains whose every cell it can load and see",
    "self-test": "builds a program of one mode",
  },
  async run(context, options) {
    const model = context.get("testModel");
    const architecture = context.get("architecture");
    refuseNoFlipFlops(architecture.cells.length, "overlapping patterns");
    const patterns = context.get("patterns").patterns.map(({ inputs }) => inputs);
    const access = accessOf(modesOf(context), model.logic.netlist);
    const fill = inTurn(hookFillers(context.hooks.fillPattern, model.inputs));
    const request = { ...options, model, architecture, access, patterns, fill };
    const { draft, chainTestCycles, fullScanCycles } = await overlapOrCompact(request, context);
    const program = draft.program();
    context.metrics({ fullScanCycles, ...stepMetrics(program.steps, architecture, access) });
    context.metrics({ patterns: draft.patterns, testCycles: draft.cycles, chainTestCycles });
    const rows = draft.tests().map(({ inputs }) => inputs);
    return { program, patterns: patternSetOf(model, rows) };
  },
});
