import { pacedGates } from "../../circuit/clock-trees.js";
import type { CycleModel } from "../../circuit/cycle-model.js";
import { mostOf } from "../../math/sums.js";
import type { Bit } from "../../model/logic.js";
import { isLaunch, stepLength, type ProgramStep } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import { LANES } from "./compile.js";
import { ProgramSimulator } from "./program-simulator.js";

/** Bounds the memory for compiled code, which is in proportion to faults times gates. */
const FAULTS_TIMES_GATES = 2e9;
/** The last faults of each batch cost nearly as much as a full group. */
const SMALLEST_BATCH = 16 * LANES;
const CYCLES_PER_RUN = 64;

/** Tells the classes that the model misjudges from a launch on, since they lie in a clock controller. */
function misjudgedIn(
  { logic, pins, faults }: CycleModel,
  steps: readonly ProgramStep[],
): (faultClass: number) => boolean {
  if (faults.atSpeed || !steps.some(isLaunch)) return () => false;
  const isPaced = pacedGates(logic, pins.protocol);
  return (each) => isPaced[faults.classes.gate[each]] === 1;
}

/**
 * By class: the step that first detects it, or -1. Only `faults` are simulated, and their
 * flip-flops start at `powerUp`, if it is given.
 */
export async function firstDetectingSteps(
  model: CycleModel,
  steps: readonly ProgramStep[],
  faults: readonly number[],
  progress: ProgressReporter,
  powerUp?: Bit,
): Promise<Int32Array> {
  const isMisjudged = misjudgedIn(model, steps);
  const sure = faults.filter((each) => !isMisjudged(each));
  const first = await simulated(model, steps, sure, progress, powerUp);
  // The others start afresh in each stretch between two launches that has a pattern of its own.
  let open = faults.filter(isMisjudged);
  for (let from = 0, to: number; open.length > 0 && from < steps.length; from = to + 2) {
    for (to = from; to < steps.length && !isLaunch(steps[to]);) to++;
    const stretch = steps.slice(from, to);
    if (from > 0 && !stretch.some((step) => step.kind === "cycle" && step.purpose === "capture"))
      continue;
    const found = await simulated(model, stretch, open, progress, from === 0 ? powerUp : undefined);
    for (const each of open) if (found[each] >= 0) first[each] = from + found[each];
    open = open.filter((each) => found[each] < 0);
  }
  return first;
}

async function simulated(
  model: CycleModel,
  steps: readonly ProgramStep[],
  faults: readonly number[],
  progress: ProgressReporter,
  powerUp?: Bit,
): Promise<Int32Array> {
  const first = new Int32Array(model.faults.classes.gate.length).fill(-1);
  const mostFaults = Math.max(SMALLEST_BATCH, FAULTS_TIMES_GATES / model.circuit.size);
  const batches = Math.ceil(faults.length / mostFaults);
  const batchSize = Math.ceil(faults.length / batches);
  let simulator: ProgramSimulator | undefined;
  for (let batch = 0; batch < batches; batch++) {
    const share = faults.slice(batch * batchSize, (batch + 1) * batchSize);
    simulator = simulator?.restart(share) ?? new ProgramSimulator(model, share);
    if (powerUp !== undefined) simulator.powerUp(powerUp);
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

/** By pattern: its first step, and the one after its last. */
function spansOf(steps: readonly ProgramStep[]): Map<number, [from: number, to: number]> {
  const spans = new Map<number, [number, number]>();
  steps.forEach((step, index) => {
    const own = step.kind === "shift" ? [step.loadedPattern, step.unloadedPattern] : [step.pattern];
    for (const pattern of own)
      if (pattern !== undefined) spans.set(pattern, [spans.get(pattern)?.[0] ?? index, index + 1]);
  });
  return spans;
}

/**
 * By class: a step that detects it, or -1. Each fault is simulated only around the pattern that is
 * said to detect it, from an unknown state. What shows from there shows whatever came before.
 */
export async function confirmingSteps(
  model: CycleModel,
  steps: readonly ProgramStep[],
  faults: readonly number[],
  patternOf: (faultClass: number) => number,
  progress: ProgressReporter,
): Promise<Int32Array> {
  const found = new Int32Array(model.faults.classes.gate.length).fill(-1);
  const spans = spansOf(steps);
  const spanOf = (fault: number): [number, number] => spans.get(patternOf(fault))!;
  const isMisjudged = misjudgedIn(model, steps);
  const ordered = faults
    .filter((fault) => spans.has(patternOf(fault)) && !isMisjudged(fault))
    .sort((a, b) => spanOf(a)[0] - spanOf(b)[0]);
  const simulator = new ProgramSimulator(model);
  for (let done = 0; done < ordered.length; done += LANES) {
    const group = ordered.slice(done, done + LANES);
    const [from, to] = [spanOf(group[0])[0], mostOf(group, (fault) => spanOf(fault)[1])];
    const { detections } = simulator.restart(group).run(steps.slice(from, to));
    for (const { faultClass, step } of detections) found[faultClass] = from + step;
    // The patterns then rest on what came before them, and the rest would fare no better.
    if (2 * detections.length < group.length) break;
    await progress(done, ordered.length, "faults confirmed");
  }
  return found;
}
