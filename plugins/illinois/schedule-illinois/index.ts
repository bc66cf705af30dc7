import { EFFORT_OPTION, EFFORTS, shiftTransitions } from "scanloom/sdk/atpg";
import { reportProgram } from "scanloom/sdk/chains";
import { definePlugin, DftError } from "scanloom/sdk/plugin";
import { scheduleIllinois } from "./schedule.js";

export default definePlugin({
  name: "schedule-illinois",
  kind: "scheduler",
  summary: "Generate broadcast patterns, and serial ones for the faults that broadcast misses.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      effort: EFFORT_OPTION,
      fill: {
        enum: ["random", "low-power"],
        default: "random",
        description: "What goes into the bits that no fault needs.",
      },
    },
  },
  needs: ["netlist", "architecture", "scanAccess"],
  provides: ["faults", "patterns", "program"],
  decides: ["patterns", "test program"],
  async run(context, { effort, fill }) {
    const { broadcast, scanOnly } = context.get("scanAccess");
    if (!broadcast) {
      throw new DftError("no-segments", {
        message: "the design has no Illinois scan to generate patterns for.",
        hint: "Add `insert-illinois` before this step.",
      });
    }
    const [netlist, architecture] = [context.get("netlist"), context.get("architecture")];
    const { draft, faults, chainTestCycles, serialPatterns, aliased } = await scheduleIllinois(
      { netlist, architecture, broadcast, scanOnly, effort: EFFORTS[effort], fill },
      context,
    );
    const { program, patterns } = reportProgram(context, draft, chainTestCycles);
    const serialInput = program.inputs.indexOf(broadcast.serialPort);
    const serialLevelOf = new Map(
      program.steps.flatMap((step) =>
        step.kind === "cycle" ? [[step.pattern, step.inputs[serialInput]] as const] : [],
      ),
    );
    const transitions = [architecture, broadcast.serial].map((chains, level) =>
      shiftTransitions(
        {
          ...patterns,
          patterns: patterns.patterns.filter((_, index) => serialLevelOf.get(index) === level),
        },
        chains,
      ),
    );
    context.metrics({
      serialPatterns,
      broadcastPatterns: draft.rows.length - serialPatterns,
      retargetedFaults: aliased,
      shiftTransitions: transitions[0] + transitions[1],
    });
    return { faults, patterns, program };
  },
});
