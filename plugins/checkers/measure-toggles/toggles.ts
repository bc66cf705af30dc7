import type { CycleModel } from "scanloom/sdk/circuit";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { compile, CycleModes, LANE_WORDS, LaneMachine, SLOT_WORDS } from "scanloom/sdk/simulation";
import type { Code, CycleMode } from "scanloom/sdk/simulation";
import { cycleCount, expandProgram } from "scanloom/sdk/test";
import type { Program } from "scanloom/sdk/test";

/** Flip-flops times cycles: of a longer program only the start is simulated. */
const MAXIMUM_WORK = 2e9;

/** The mean number of flip-flops that change from one known value to the other in a cycle. */
export async function togglesPerCycle(
  model: CycleModel,
  program: Program,
  progress: ProgressReporter,
): Promise<number> {
  const machine = new LaneMachine(model);
  const modes = new CycleModes(model);
  const codes = new Map<CycleMode, Code>();
  // Bit 0 is set for a sure 1, and bit 1 for a sure 0.
  const before = new Uint8Array(model.states.length);
  const total = Math.min(cycleCount(program), Math.ceil(MAXIMUM_WORK / before.length));
  let [toggles, done] = [0, 0];
  for (const cycle of expandProgram(program)) {
    if (done === total) break;
    if (cycle.offset === 0) {
      const mode = modes.modeOf(cycle.step);
      if (!codes.has(mode)) codes.set(mode, compile(model, machine.slots, mode, new Int32Array(0)));
      machine.use(codes.get(mode)!);
    }
    machine.apply(cycle);
    machine.settle();
    machine.pulse();
    const { state } = machine;
    for (let bit = 0; bit < before.length; bit++) {
      const now = (state[bit * SLOT_WORDS] & 1) | ((state[bit * SLOT_WORDS + LANE_WORDS] & 1) << 1);
      if ((now ^ before[bit]) === 3) toggles++;
      before[bit] = now;
    }
    await progress(++done, total, "cycles");
  }
  return total && toggles / total;
}
