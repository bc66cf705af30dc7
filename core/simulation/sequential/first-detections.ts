import type { CycleModel } from "../../circuit/cycle-model.js";
import type { Bit } from "../../model/logic.js";
import { stepLength, type ProgramStep } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import { ProgramSimulator } from "./program-simulator.js";

/** Bounds the memory for compiled code, which is in proportion to faults times gates. */
const FAULTS_TIMES_GATES = 2e9;
const CYCLES_PER_RUN = 64;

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
  const first = new Int32Array(model.faults.classes.gate.length).fill(-1);
  const batches = Math.ceil((faults.length * model.circuit.size) / FAULTS_TIMES_GATES);
  const batchSize = Math.ceil(faults.length / batches);
  for (let batch = 0; batch < batches; batch++) {
    const share = faults.slice(batch * batchSize, (batch + 1) * batchSize);
    const simulator = new ProgramSimulator(model, share);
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
