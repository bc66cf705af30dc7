/** Credit for the patterns of a program that the test model cannot express, by running them. */
import { controlStatus, creditScanControls, firstDetectingSteps } from "scanloom/sdk/atpg";
import { buildCycleModel, UNDECIDED, withoutSetup, type TestModel } from "scanloom/sdk/circuit";
import { X } from "scanloom/sdk/netlist";
import { counted, type StepContext } from "scanloom/sdk/plugin";
import { BlockSimulator } from "scanloom/sdk/simulation";
import { ABORTED, DETECTED, patternSeenIn, UNTESTABLE } from "scanloom/sdk/test";
import type { Pattern, Program, ProgramStep } from "scanloom/sdk/test";
import { onModelPins, runsFor } from "./program-runs.js";

/**
 * The patterns whose worth the test model does not show: it has no response for them, forbids them,
 * or does not know a value that they compare, such as that of a flip-flop which the set-up has reset.
 */
function beyondModel({ problem }: TestModel, patterns: readonly Pattern[]): Set<number> {
  const simulator = new BlockSimulator(problem);
  const beyond = new Set<number>();
  for (let first = 0; first < patterns.length; first += simulator.width) {
    const block = patterns.slice(first, first + simulator.width);
    simulator.load(block.map(({ inputs }) => inputs));
    simulator.responses().forEach((known, lane) => {
      const { outputs } = block[lane];
      const isModelled =
        simulator.isLegal(lane) &&
        outputs.some((value) => value !== X) &&
        outputs.every((value, column) => value === X || known[column] !== X);
      if (!isModelled) beyond.add(first + lane);
    });
  }
  return beyond;
}

/** The patterns that the runs apply and compare. At speed, that takes a launch. */
function patternsTestedBy(runs: readonly ProgramStep[][], atSpeed = false): Set<number> {
  const steps = runs.flat();
  const applied = new Set(
    steps.map((step) =>
      step.kind === "cycle" && (!atSpeed || step.purpose === "launch") ? step.pattern : undefined,
    ),
  );
  const compares = (step: ProgramStep): boolean =>
    step.expected.some((value) => value !== X) ||
    (step.kind === "shift" && step.unloads.length > 0);
  const seen = steps.filter(compares).flatMap((step) => patternSeenIn(step) ?? []);
  return new Set(seen.filter((pattern) => applied.has(pattern)));
}

/**
 * Adds to `status` what a simulation of the program shows beyond the test model. Returns the classes
 * that it detects, each with its pattern or -1.
 */
export async function creditProgram(
  context: StepContext<"architecture">,
  model: TestModel,
  patterns: readonly Pattern[],
  program: Program,
  status: Uint8Array,
): Promise<Map<number, number>> {
  const architecture = context.get("architecture");
  const { logic, faults, shiftStatus } = model;
  const cycles = buildCycleModel(logic.netlist, architecture.protocol, faults);
  const steps = onModelPins(cycles, withoutSetup(program, logic.netlist, architecture.protocol));
  const beyond = beyondModel(model, patterns);
  // A slow pattern that is meant for another fault model shows nothing at speed.
  for (const pattern of beyond) if (patterns[pattern].launch === "none") beyond.delete(pattern);
  const runs = runsFor(cycles, architecture, steps, beyond);

  const detected = new Map<number, number>();
  const onControls = controlStatus(cycles, architecture);
  // What the test model says of a doubtful class counts only if the whole program bears it out.
  const { doubtful = [] } = model;
  for (const each of doubtful) if (status[each] === DETECTED) status[each] = ABORTED;
  const whole =
    doubtful.length > 0 ? runsFor(cycles, architecture, steps, new Set(patterns.keys())) : [];
  for (const run of [...runs, ...whole]) {
    const open = (whole.includes(run) ? doubtful : [...status.keys()]).filter(
      (each) =>
        status[each] > UNTESTABLE &&
        shiftStatus[each] === UNDECIDED &&
        onControls[each] === UNDECIDED,
    );
    const first = await firstDetectingSteps(cycles, run, open, context.progress);
    for (const each of open.filter((each) => first[each] >= 0)) {
      status[each] = DETECTED;
      detected.set(each, patternSeenIn(run[first[each]]) ?? -1);
    }
  }
  // The scan controls get the steps from the first shift up to any that the model cannot follow.
  const shifting = steps.slice(
    Math.max(
      0,
      steps.findIndex((own) => own?.[0].kind === "shift"),
    ),
  );
  const end = shifting.indexOf(undefined);
  const opening = shifting.slice(0, end < 0 ? undefined : end).flatMap((own) => own!);
  await creditScanControls(cycles, architecture, status, context.progress, opening);

  const tested = patternsTestedBy(runs, faults.atSpeed);
  const unused = new Set(
    [...beyond].filter(
      (pattern) => !tested.has(pattern) && patterns[pattern].outputs.every((value) => value === X),
    ),
  );
  // One without a pulse is a chain test, of which nothing is expected at speed.
  const pulsing = new Set(
    program.steps.map((step) => step.kind === "cycle" && step.pulses.includes(1) && step.pattern),
  );
  const lost = [...unused].filter((pattern) => pulsing.has(pattern) || !faults.atSpeed);
  if (lost.length > 0) {
    const noLaunch = faults.atSpeed ? ` launches no transition,` : "";
    context.warn(
      `no credit for ${counted(lost.length, "pattern")}, such as number ${lost[0]}: each compares nothing,${noLaunch} or changes an input that is held.`,
    );
  }
  context.metrics({ gradedPatterns: patterns.length - unused.size });
  return detected;
}
