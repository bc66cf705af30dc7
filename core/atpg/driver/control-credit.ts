/** Credit for the faults that steer shifting without surely stopping it. */
import { buildCycleModel, type CycleModel } from "../../circuit/cycle-model.js";
import { classesOnLines, steeringFaults } from "../../circuit/test-model/shift-faults.js";
import { captureClockPaths } from "../../circuit/test-model/domains.js";
import { sourceOfLine } from "../../circuit/faults/collapse.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import { longestChain, type Architecture } from "../../model/architecture.js";
import { IMPLIED, UNTESTABLE } from "../../model/faults.js";
import type { Netlist } from "../../model/netlist.js";
import type { PatternSet } from "../../model/patterns.js";
import type { ProgramStep } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import { firstDetectingSteps } from "../../simulation/sequential/first-detections.js";
import { controlTestOf } from "./control-test.js";
import { scheduleScan } from "./scan-program.js";

/** What has not shown in this many loads is not worth a longer simulation. */
const MOST_LOADS = 24;

function openingOf(
  netlist: Netlist,
  architecture: Architecture,
  set: PatternSet,
): readonly ProgramStep[] {
  const patterns = set.patterns.slice(0, MOST_LOADS);
  const { steps } = scheduleScan(netlist, architecture, { ...set, patterns }).program;
  if (patterns.length === set.patterns.length) return steps;
  return steps.slice(
    0,
    steps.findLastIndex((step) => step.kind === "cycle"),
  );
}

/**
 * Makes `implied` each open fault on a scan control that a test shows: given steps, or the program
 * that `scheduleScan` makes of given patterns. `model` may be a cycle model.
 *
 * Such a fault can keep the state unknown for good. So it is simulated twice, with all flip-flops
 * starting at 0 and at 1, and must give a definite wrong value both times.
 */
export async function creditScanControls(
  model: Pick<TestModel, "logic" | "faults"> | CycleModel,
  architecture: Architecture,
  status: Uint8Array,
  progress: ProgressReporter,
  test: readonly ProgramStep[] | PatternSet,
): Promise<void> {
  const { logic, faults } = model;
  if (faults.atSpeed || architecture.cells.length === 0) return;
  if ("patterns" in test) {
    const { shown } = controlTestOf(logic.netlist, architecture);
    for (const each of classesOnLines(logic, faults, shown))
      status[each] = Math.min(status[each], IMPLIED);
  }
  // A stuck clock line can give edges that the cycle model does not show.
  const onClockPath = captureClockPaths(logic, architecture.protocol);
  const lines = steeringFaults(logic, architecture).filter(
    ({ gate, slot }) => !onClockPath[gate] || !onClockPath[sourceOfLine(logic.circuit, gate, slot)],
  );
  let open = classesOnLines(logic, faults, lines).filter((each) => status[each] > UNTESTABLE);
  if (open.length === 0) return;

  const steps = "patterns" in test ? openingOf(logic.netlist, architecture, test) : test;
  let shiftsLeft = MOST_LOADS * Math.max(longestChain(architecture), MOST_LOADS);
  const start = steps.filter(
    (step) => (shiftsLeft -= step.kind === "shift" ? step.length : 0) >= 0,
  );
  const cycles =
    "states" in model ? model : buildCycleModel(logic.netlist, architecture.protocol, faults);
  for (const powerUp of [0, 1] as const) {
    const first = await firstDetectingSteps(cycles, start, open, progress, powerUp);
    open = open.filter((each) => first[each] >= 0);
  }
  for (const each of open) status[each] = IMPLIED;
}
