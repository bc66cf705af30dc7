/** Faults that act only at times, and may do so while a pattern is loaded. Only simulating the load shows what they do. */
import { buildCycleModel } from "../../circuit/cycle-model.js";
import { UNDECIDED } from "../../circuit/test-model/shift-faults.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import { ABORTED, BLOCKED, DETECTED, UNTESTABLE, type FaultList } from "../../model/faults.js";
import type { PatternSet } from "../../model/patterns.js";
import { patternSeenIn } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import {
  confirmingSteps,
  firstDetectingSteps,
} from "../../simulation/sequential/first-detections.js";
import { unconfirmedClockFaults } from "./clock-faults.js";
import { controlStatus } from "./grade-program.js";
import { scheduleScan } from "./scan-program.js";

/** Most such faults spoil the chain test, or one of the first loads. */
const OPENING_PATTERNS = 4;

/** The faults, with those of `model.doubtful` as the program of plain chains really treats them. */
export async function withConfirmedLoads(
  model: TestModel,
  faults: FaultList,
  set: PatternSet,
  progress: ProgressReporter,
): Promise<FaultList> {
  const { logic, architecture, doubtful = [] } = model;
  if (!architecture?.cells.length || doubtful.length === 0) return faults;
  const status = new Uint8Array(model.shiftStatus.length);
  const firstPattern = new Int32Array(status.length);
  faults.faultClass.forEach((each, fault) => {
    status[each] = faults.status[fault];
    firstPattern[each] = faults.firstPattern[fault];
  });
  const cycles = buildCycleModel(logic.netlist, architecture.protocol, model.faults);
  const onControls = controlStatus(cycles, architecture);
  const { steps } = scheduleScan(logic.netlist, architecture, set).program;
  const end = steps.findIndex((step) => step.kind === "cycle" && step.pattern === OPENING_PATTERNS);
  const open = doubtful.filter(
    (each) => status[each] !== UNTESTABLE && onControls[each] === UNDECIDED,
  );
  const opening = end < 0 ? steps : steps.slice(0, end);
  const seen = await firstDetectingSteps(cycles, opening, open, progress);
  const claimed = (): number[] => open.filter((each) => seen[each] < 0 && firstPattern[each] >= 0);
  for (const search of [
    () => confirmingSteps(cycles, steps, claimed(), (each) => firstPattern[each], progress),
    () => firstDetectingSteps(cycles, steps, claimed(), progress),
  ])
    (await search()).forEach((step, each) => step >= 0 && (seen[each] = step));
  const unsure = new Set(await unconfirmedClockFaults(cycles, steps, seen, progress));

  for (const each of doubtful.filter((own) => status[own] !== UNTESTABLE)) {
    const isBlocked = onControls[each] !== UNDECIDED || unsure.has(each);
    const step = isBlocked ? undefined : steps[seen[each]];
    firstPattern[each] = (step && patternSeenIn(step)) ?? -1;
    if (step) status[each] = DETECTED;
    else if (isBlocked) status[each] = BLOCKED;
    else if (status[each] === DETECTED) status[each] = ABORTED;
  }
  return {
    ...faults,
    status: faults.status.map((_, fault) => status[faults.faultClass[fault]]),
    firstPattern: faults.faultClass.map((each) => firstPattern[each]),
    sequential: true,
  };
}
