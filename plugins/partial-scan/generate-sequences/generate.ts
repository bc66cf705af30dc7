/** Sequential test generation: tests from time frames and from chance, kept if simulation agrees. */
import { controlStatus, EFFORTS, untestableClasses, type EffortName } from "scanloom/sdk/atpg";
import { buildCycleModel, faultListOf, feedsOnlyClocks, UNDECIDED } from "scanloom/sdk/circuit";
import { Random, sumOf } from "scanloom/sdk/math";
import { instancePath, X } from "scanloom/sdk/netlist";
import { DftError, listSome } from "scanloom/sdk/plugin";
import { ABORTED, BLOCKED, DETECTED, stepLength, UNTESTABLE } from "scanloom/sdk/test";
import type { FaultList, Program } from "scanloom/sdk/test";
import { SequenceGenerator, type Context } from "./generator.js";
import { SequenceSteps } from "./sequence-steps.js";
import { shapesOf } from "./shapes.js";

/** For kernels with loops, where no search can be complete. */
const SEQUENTIAL_EFFORTS = {
  low: { frames: 4, conflicts: 100, patience: 4 },
  normal: { frames: 16, conflicts: 1000, patience: 16 },
  high: { frames: 64, conflicts: 10_000, patience: 128 },
} as const;

/** Random tests come first, for as long as they detect one in so many faults, with few misses. */
const FAULTS_PER_GAIN = 400;
const FIRST_PATIENCE = 2;

export async function generateSequences(
  context: Context,
  effortName: EffortName,
  maxFrames?: number,
): Promise<{ program: Program; faults: FaultList }> {
  const [architecture, partial] = [context.get("architecture"), context.get("partialScan")];
  const model = buildCycleModel(context.get("netlist"), architecture.protocol);
  const random = new Random(context.seed);
  const effort = EFFORTS[effortName];
  const { frames, conflicts, patience } = SEQUENTIAL_EFFORTS[effortName];
  const status = controlStatus(model, architecture);
  const open = [...status.keys()].filter((fault) => status[fault] === UNDECIDED);
  const run = { effort, random, progress: context.progress };
  // The faults that the finished program misses lose this status below.
  for (const fault of open) status[fault] = DETECTED;
  for (const fault of await untestableClasses(model, open, run)) status[fault] = UNTESTABLE;

  const maker = new SequenceSteps(model, architecture, partial, random);
  const possible = open.filter((fault) => status[fault] !== UNTESTABLE);
  const generator = new SequenceGenerator(model, maker, possible, random, context);
  const { bursts, passes } = shapesOf(model, architecture, partial, maxFrames ?? frames);
  const isSequential = partial.test === "sequential";
  const leastGain = Math.max(1, possible.length / FAULTS_PER_GAIN);
  const beginsWithSet = !isSequential && !generator.begun;
  if (!beginsWithSet) generator.begin();
  if (isSequential) await generator.tryRandom(bursts, leastGain, FIRST_PATIENCE);
  let impossible = new Set<number>();
  for (const [index, { shape, proves }] of passes.entries()) {
    const limits = isSequential ? { ...EFFORTS.low, packing: effort.packing, conflicts } : effort;
    const without = await (beginsWithSet && index === 0
      ? generator.beginWithSet(shape, limits)
      : generator.search(shape, limits));
    if (proves) impossible = without;
  }
  const isOpen = (fault: number): boolean => !impossible.has(fault);
  if (generator.undetected.some(isOpen)) await generator.tryRandom(bursts, 1, patience);

  // A fault that stops a clock leaves its flip-flops unknown, which no tester can compare.
  const onlyClocks = feedsOnlyClocks(model.logic);
  for (const fault of generator.undetected)
    status[fault] =
      isOpen(fault) && !onlyClocks[model.faults.classes.gate[fault]] ? ABORTED : BLOCKED;
  const running = new Set(partial.running);
  const state = generator.unloaded.simulator.state();
  const unknown = [...model.bits]
    .flatMap((bit, place) => (state[place] === X ? model.logic.bits[bit].instance : []))
    .filter((instance) => running.has(instance))
    .map((instance) => instancePath(model.logic.netlist, instance));
  if (unknown.length > 0) {
    context.warn(
      `the test leaves unscanned flip-flops unknown, which costs coverage: ${listSome(unknown, 3)}. Name them in \`include\`, or use \`method=self-loops\`.`,
    );
  }

  const draft = generator.finished();
  const { patterns, cycles: testCycles } = draft;
  if (testCycles === 0 && possible.length > 0) {
    throw new DftError("empty-test", {
      message: `no flip-flop is scanned, and no sequence of inputs detects a fault${unknown.length > 0 ? `: none sets ${listSome(unknown, 3)}` : ""}.`,
      hint: "Name flip-flops to scan in `include`, or use `method=self-loops` or the `scan` recipe.",
    });
  }
  const chainTestCycles =
    generator.begun?.chainTestCycles ??
    sumOf(maker.chainTest(), (step) => stepLength(step)) + (patterns === 0 ? maker.length : 0);
  context.metrics({ patterns, chainTestCycles, testCycles });
  // This is the generator's own account, which `grade-program` checks.
  const patternOf = (fault: number): number => generator.patternOf.get(fault) ?? -1;
  const faults = { ...faultListOf(model.faults, status, patternOf), sequential: true };
  return { program: draft.program(), faults };
}
