import type { CycleModel } from "../../circuit/cycle-model.js";
import { cycleCount, stepLength, type Program, type ProgramStep } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import { compile, type Code } from "./compile.js";
import { CycleModes, type CycleMode } from "./cycle-modes.js";
import { LaneMachine } from "./lane-machine.js";
import { StepStreams } from "./step-streams.js";

/** Flip-flops times cycles: of a longer program only the start is simulated. */
const MAXIMUM_TOGGLE_WORK = 2e9;
const CYCLES_PER_REPORT = 64;

/**
 * The mean number of flip-flops that change from one known value to the other in a cycle. `watch`
 * is told that number for each cycle that is simulated.
 */
export async function togglesPerCycle(
  model: CycleModel,
  program: Program,
  progress: ProgressReporter,
  watch?: (toggles: number, cycle: { step: ProgramStep; offset: number }) => void,
): Promise<number> {
  const machine = new LaneMachine(model);
  const modes = new CycleModes(model);
  const codes = new Map<CycleMode, Code>();
  const before = new Uint8Array(model.states.length);
  const total = Math.min(cycleCount(program), Math.ceil(MAXIMUM_TOGGLE_WORK / before.length));
  let [toggles, done] = [0, 0];
  for (const step of program.steps) {
    if (done === total) break;
    const mode = modes.modeOf(step);
    // Delay lines would keep the states to themselves.
    if (!codes.has(mode))
      codes.set(mode, compile(model, machine.slots, { ...mode, isLong: false }, new Int32Array(0)));
    const cycles = Math.min(stepLength(step), total - done);
    let offset = 0;
    for (const count of machine.toggles(codes.get(mode)!, new StepStreams(step), cycles, before)) {
      toggles += count;
      watch?.(count, { step, offset: offset++ });
      if (++done % CYCLES_PER_REPORT === 0) await progress(done, total, "cycles");
    }
  }
  return total && toggles / total;
}
