/** Runs a test program on the cycle simulator: without faults to check it, and with them to grade it. */
import { ALWAYS, type GateCondition, type Ways } from "../circuit/faults/conditions.js";
import type { LogicModel } from "../circuit/logic-model.js";
import { X, type Bit } from "../model/logic.js";
import { expandProgram, isLaunch } from "../model/program.js";
import type { ExpandedCycle, Program, ProgramStep, ShiftStep } from "../model/program.js";
import type { ProgressReporter } from "../resources.js";
import { CycleSimulator, LANES, type Mismatch } from "./cycle-simulator.js";
import { shiftLogicOf } from "./shift-logic.js";

/** A fault on an input or the output of a gate of the logic model. */
export interface LineFault {
  readonly gate: number;
  readonly slot: number;
  readonly stuck: number;
  /** When it acts; by default always. */
  readonly ways?: Ways;
}

/** A shorter shift does not repay the move to another simulator and back. */
const LONG_SHIFT = 4;

function isLongShift(step: ProgramStep): step is ShiftStep {
  return step.kind === "shift" && step.length >= LONG_SHIFT;
}

/**
 * Yields after every cycle: the mismatches in it, if there are any. `watch` is called before each.
 * Its simulator has all the design's values, except during a shift.
 */
export function* simulateProgram(
  logic: LogicModel,
  program: Program,
  watch?: (cycle: ExpandedCycle, simulator: CycleSimulator) => void,
): Generator<Mismatch[]> {
  const whole = new CycleSimulator(logic, program);
  const shifts = program.steps.filter(isLongShift);
  const shifting =
    shifts.length > 0 ? new CycleSimulator(shiftLogicOf(logic, program, shifts), program) : whole;
  let simulator = whole;
  const moveTo = (next: CycleSimulator): void => {
    if (next !== simulator) next.takeOver(simulator);
    simulator = next;
  };
  let cycle = 0;
  for (const expanded of expandProgram(program)) {
    // Only the whole logic sees what the held inputs do as they change.
    if (!isLongShift(expanded.step)) moveTo(whole);
    watch?.(expanded, simulator);
    simulator.apply(expanded);
    if (isLongShift(expanded.step)) moveTo(shifting);
    const mismatches = simulator.mismatches(expanded, cycle++);
    simulator.pulse(expanded);
    yield mismatches;
  }
}

/**
 * Runs the program from step `firstStep`, in an unknown state or from `powerUp`, with up to 32 faults. Yields after
 * every cycle, for each output, the faults that give it a definite wrong value, as bits. With `atSpeed`, a fault acts only in the cycle after a launch.
 * `unknown` is filled likewise with the faults that leave a compared output unknown.
 */
export function* simulateFaults(
  logic: LogicModel,
  program: Program,
  faults: readonly LineFault[],
  {
    atSpeed = false,
    firstStep = 0,
    powerUp,
    unknown,
  }: { atSpeed?: boolean; firstStep?: number; powerUp?: Bit; unknown?: Int32Array },
): Generator<Int32Array> {
  const simulator = new CycleSimulator(logic, program);
  if (powerUp !== undefined) simulator.powerUp(powerUp);
  const used = faults.length === LANES ? -1 : (1 << faults.length) - 1;
  const failing = new Int32Array(program.outputs.length);
  const holds = ({ gate, value }: GateCondition, lane: number): boolean =>
    ((simulator.lanesAt(gate, value) >> lane) & 1) === 1;
  const all = faults.flatMap(({ ways = ALWAYS }, lane) => ways.map((way) => ({ way, lane })));
  const meeting = (among: typeof all, earlier: boolean): typeof all =>
    among.filter(({ way, lane }) =>
      way.every((each) => Boolean(each.earlier) !== earlier || holds(each, lane)),
    );
  let [armed, acting] = [atSpeed ? [] : all, 0];
  function steer(): void {
    const lanes = meeting(armed, false).reduce((bits, { lane }) => bits | (1 << lane), 0);
    if (lanes === acting) return;
    acting = lanes;
    simulator.release();
    faults.forEach(({ gate, slot, stuck }, lane) =>
      simulator.force(gate, slot, stuck, lanes & (1 << lane)),
    );
  }
  const isConditional = all.some(({ way }) => way.some(({ earlier }) => !earlier));
  if (isConditional) simulator.onSettled = steer;
  steer();

  // The steps that only set the chip up come first wherever the run starts.
  const opening = program.steps.findIndex(
    (step) => step.kind === "shift" || step.purpose !== "setup",
  );
  const steps = program.steps.filter((_, index) => index < opening || index >= firstStep);
  for (const cycle of expandProgram({ ...program, steps })) {
    simulator.apply(cycle);
    // A force on a port takes hold only as the port is driven.
    if (isConditional) simulator.apply(cycle);
    cycle.expected.forEach((expected, output) => {
      failing[output] = expected >= X ? 0 : simulator.outputLanesAt(output, expected ^ 1) & used;
      if (unknown && expected < X)
        unknown[output] = used & ~failing[output] & ~simulator.outputLanesAt(output, expected);
    });
    const launched = isLaunch(cycle.step) ? meeting(all, true) : [];
    simulator.pulse(cycle);
    if (atSpeed) {
      armed = launched;
      steer();
    }
    yield failing;
  }
}

export interface FaultRun {
  readonly progress: ProgressReporter;
  readonly atSpeed?: boolean;
  /** What every stored bit holds at the start; unknown by default. */
  readonly powerUp?: Bit;
  /** The step to start from for a fault, and for those after it in the list. */
  readonly firstStep?: (fault: number) => number;
}

/** Sequential fault simulation: the positions of the faults that never give a definite wrong value. */
export async function undetectedByProgram(
  logic: LogicModel,
  program: Program,
  faults: readonly LineFault[],
  run: FaultRun,
): Promise<number[]> {
  const undetected: number[] = [];
  for (let first = 0; first < faults.length; first += LANES) {
    const group = faults.slice(first, first + LANES);
    let unseen = group.length === LANES ? -1 : (1 << group.length) - 1;
    for (const failing of simulateFaults(logic, program, group, {
      atSpeed: run.atSpeed,
      powerUp: run.powerUp,
      firstStep: run.firstStep?.(first),
    })) {
      for (const lanes of failing) unseen &= ~lanes;
      if (unseen === 0) break;
      await run.progress(first, faults.length, "faults simulated");
    }
    group.forEach((_, lane) => (unseen >> lane) & 1 && undetected.push(first + lane));
  }
  return undetected;
}
