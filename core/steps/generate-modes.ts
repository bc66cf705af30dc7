import { driveModes } from "../atpg/driver/drive.js";
import { FILL_OPTION, fillersFor, shiftTransitions, type Fill } from "../atpg/driver/fill.js";
import { EFFORT_OPTION, EFFORTS, type EffortName } from "../atpg/effort.js";
import type { Filler } from "../atpg/relax.js";
import type { Artifacts } from "../engine/names.js";
import type { Architecture } from "../model/architecture.js";
import type { FaultList } from "../model/faults.js";
import type { PatternSet } from "../model/patterns.js";
import { optionsOf } from "../options.js";
import { scheduleModes } from "./mode-program.js";
import { scanModesOf, testModelOf, type ModeContext } from "./test-modes.js";

/** Patterns for every mode, and what is known of the faults that have no test. */
export async function generateForModes(
  context: ModeContext,
  { effort, fill }: { effort: EffortName; fill: Fill },
  model = testModelOf(context),
): Promise<{ patterns: PatternSet; claims: FaultList }> {
  const modes = scanModesOf(context, model);
  const fillersOf = (chains: Architecture): Filler[] =>
    fillersFor(fill, context.hooks.fillPattern, model.inputs, chains);
  const {
    patterns: set,
    claims,
    retargeted,
  } = await driveModes(modes, { effort: EFFORTS[effort], fillersOf }, context);

  let transitions = 0;
  for (const { name, architecture } of modes) {
    const patterns = set.patterns.filter(({ mode }) => mode === name);
    transitions += shiftTransitions({ ...set, patterns }, architecture);
    if (modes.length > 1) context.metrics({ [`${name}Patterns`]: patterns.length });
  }
  context.metrics({
    patterns: set.patterns.length,
    retargetedFaults: retargeted,
    shiftTransitions: transitions,
  });
  return { patterns: { ...set, fill }, claims };
}

/** Why patterns for full scan are of little use under partial scan. */
export const NEEDS_FULL_SCAN = {
  partialScan: "needs full scan: it takes unscanned flip-flops as unknown",
} as const;

/** Spread it into the definition of a step that both generates and schedules, for all modes. */
export const MODE_SCHEDULER = {
  kind: "scheduler",
  options: optionsOf({ effort: EFFORT_OPTION, fill: FILL_OPTION }),
  needs: ["netlist", "architecture", "modes"],
  uses: ["testModel", "faultModel"],
  provides: ["faults", "patterns", "program"],
  drafts: { faults: "grade-program" },
  decides: ["patterns", "test program"],
  refuses: NEEDS_FULL_SCAN,
  async run(
    context: ModeContext,
    options: { effort: EffortName; fill: Fill },
  ): Promise<Pick<Artifacts, "faults" | "patterns" | "program">> {
    const model = testModelOf(context);
    const { patterns, claims } = await generateForModes(context, options, model);
    return { faults: claims, patterns, program: scheduleModes(context, patterns, model) };
  },
} as const;
