/** The status of every stuck-at fault under a program, by sequential fault simulation. */
import { OUTPUT_SLOT } from "../../circuit/circuit.js";
import type { CycleModel } from "../../circuit/cycle-model.js";
import { lineOfSite } from "../../circuit/faults/collapse.js";
import { logicInShift } from "../../circuit/held-logic.js";
import { captureClockPaths } from "../../circuit/test-model/domains.js";
import { shiftStatusOf, UNDECIDED } from "../../circuit/test-model/shift-faults.js";
import { Random } from "../../math/random.js";
import type { Architecture } from "../../model/architecture.js";
import { ABORTED, BLOCKED, DETECTED, IMPLIED, UNTESTABLE } from "../../model/faults.js";
import type { FaultList } from "../../model/faults.js";
import { X } from "../../model/logic.js";
import { stepLength } from "../../model/program.js";
import type { Program, ProgramStep } from "../../model/program.js";
import type { ProgressReporter, Resources } from "../../resources.js";
import { ProgramSimulator } from "../../simulation/sequential/program-simulator.js";
import { EFFORTS } from "../effort.js";
import { untestableClasses } from "./fault-status.js";

/** Bounds the memory for compiled code, which is in proportion to faults times gates. */
const FAULTS_TIMES_GATES = 2e9;
const CYCLES_PER_RUN = 64;

/**
 * By class: `IMPLIED` on the clocks and controls that shifting needs, `BLOCKED` on other clock
 * lines, whose faults can give edges that no cycle model shows, and `UNDECIDED` for the rest.
 */
export function controlStatus(
  { logic, faults }: Pick<CycleModel, "logic" | "faults">,
  architecture: Architecture,
): Uint8Array {
  const { protocol } = architecture;
  const { faninStart, fanin } = logic.circuit;
  const statusOf = shiftStatusOf(logic, architecture);
  const onClockPath = captureClockPaths(logic, protocol);
  const shift = logicInShift(logic, protocol).values;
  const byControls = logicInShift(logic, { ...protocol, enablingVector: undefined }).values;
  const status = new Uint8Array(faults.classes.gate.length).fill(UNDECIDED);
  faults.faultClass.forEach((faultClass, fault) => {
    const [gate, slot] = lineOfSite(logic, faults.sites[fault >> 1]);
    const source = slot === OUTPUT_SLOT ? gate : fanin[faninStart[gate] + slot];
    // What only an enabling vector holds steady is ordinary logic, and has to be simulated.
    const isControl = shift[source] === X || byControls[source] !== X;
    if (isControl && statusOf(gate, slot, fault & 1) === IMPLIED) status[faultClass] = IMPLIED;
    else if (onClockPath[gate] && onClockPath[source])
      status[faultClass] = Math.min(status[faultClass], BLOCKED);
  });
  return status;
}

/** By class: the step that first detects it, or -1. Only `faults` are simulated. */
export async function firstDetectingSteps(
  model: CycleModel,
  steps: readonly ProgramStep[],
  faults: readonly number[],
  progress: ProgressReporter,
): Promise<Int32Array> {
  const first = new Int32Array(model.faults.classes.gate.length).fill(-1);
  const batches = Math.ceil((faults.length * model.circuit.size) / FAULTS_TIMES_GATES);
  const batchSize = Math.ceil(faults.length / batches);
  for (let batch = 0; batch < batches; batch++) {
    const share = faults.slice(batch * batchSize, (batch + 1) * batchSize);
    const simulator = new ProgramSimulator(model, share);
    for (let from = 0, to = 0; from < steps.length && simulator.remaining > 0; from = to) {
      for (let cycles = 0; to < steps.length && cycles < CYCLES_PER_RUN;)
        cycles += stepLength(steps[to++]);
      for (const { faultClass, step } of simulator.run(steps.slice(from, to)).detections)
        first[faultClass] = from + step;
      await progress(batch * steps.length + to, batches * steps.length, "steps simulated");
    }
  }
  return first;
}

/**
 * `claimed` is what a generator says of the same faults. Only its `untestable` and `blocked` are
 * believed, and `blocked` only of faults that the program does not detect.
 */
export async function gradeProgram(
  model: CycleModel,
  architecture: Architecture,
  { steps }: Program,
  claimed: FaultList | undefined,
  { seed, progress }: Resources,
): Promise<FaultList> {
  const { sites, faultClass } = model.faults;
  const status = controlStatus(model, architecture);
  const claims = status.map(() => ABORTED);
  if (claimed?.model === "stuck-at" && claimed.sites.join() === sites.join())
    faultClass.forEach((each, fault) => (claims[each] = claimed.status[fault]));
  const open = [...status.keys()].filter((each) => status[each] === UNDECIDED);
  const possible = open.filter((each) => claims[each] !== UNTESTABLE);
  const first = await firstDetectingSteps(model, steps, possible, progress);
  for (const each of open) {
    const unreached = claims[each] === UNTESTABLE || claims[each] === BLOCKED;
    status[each] = first[each] >= 0 ? DETECTED : unreached ? claims[each] : ABORTED;
  }
  const missed = open.filter((each) => status[each] === ABORTED);
  const run = { effort: EFFORTS.low, random: new Random(seed), progress };
  for (const each of await untestableClasses(model, missed, run)) status[each] = UNTESTABLE;
  const patternOf = (step?: ProgramStep): number =>
    (step?.kind === "shift" ? step.unloadedPattern : step?.pattern) ?? -1;
  return {
    model: "stuck-at",
    sites,
    faultClass,
    status: Uint8Array.from(faultClass, (each) => status[each]),
    firstPattern: faultClass.map((each) => patternOf(steps[first[each]])),
    sequential: true,
  };
}
