/** Sequential test generation: tests from time frames and from chance, kept if simulation agrees. */
import {
  controlStatus,
  EFFORTS,
  generateTests,
  JobPool,
  NO_TEST,
  untestableClasses,
} from "scanloom/sdk/atpg";
import type { Effort, EffortName } from "scanloom/sdk/atpg";
import { feedsOnlyClocks, UNDECIDED } from "scanloom/sdk/circuit";
import type { CycleModel } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import { ABORTED, BLOCKED, cycleCount, DETECTED, UNTESTABLE } from "scanloom/sdk/test";
import type {
  Architecture,
  BegunProgram,
  FaultList,
  PartialScan,
  Program,
} from "scanloom/sdk/test";
import { unrollFrames } from "../frames/time-frames.js";
import type { TestShape } from "../frames/time-frames.js";
import { GrowingProgram } from "./growing-program.js";
import { SequenceSteps } from "./sequence-steps.js";
import { Shapes } from "./shapes.js";

/** For kernels with loops, where no search can be complete. */
const SEQUENTIAL_EFFORTS = {
  low: { frames: 4, conflicts: 100, patience: 4 },
  normal: { frames: 16, conflicts: 1000, patience: 16 },
  high: { frames: 64, conflicts: 10_000, patience: 128 },
} as const;

/** Random tests come first, for as long as they detect one in so many faults, with few misses. */
const FAULTS_PER_GAIN = 400;
const FIRST_PATIENCE = 2;

/** A fault on the shift path can spoil its own load, so a pass that falls short is tried again. */
const MAXIMUM_REPEATS = 4;

export interface Sequences {
  readonly program: Program;
  /** The generator's own account, which `grade-program` checks. */
  readonly faults: FaultList;
  readonly patterns: number;
  readonly chainTestCycles: number;
  /** The unscanned flip-flops that it leaves unknown. */
  readonly unknown: readonly number[];
}

class SequenceGenerator {
  readonly program: GrowingProgram;

  constructor(
    private readonly model: CycleModel,
    maker: SequenceSteps,
    faults: readonly number[],
    private readonly random: Random,
    private readonly resources: Resources,
    begun?: BegunProgram,
  ) {
    this.program = new GrowingProgram(new ProgramSimulator(model, faults), maker, begun);
  }

  /** Offers random tests until `patience` in a row are turned down. */
  async tryRandom(shapes: readonly TestShape[], least: number, patience: number): Promise<void> {
    for (let tried = 0, failed = 0; failed < patience * shapes.length; tried++) {
      failed = this.program.offer({ shape: shapes[tried % shapes.length] }, least) ? 0 : failed + 1;
      await this.resources.progress(failed, patience * shapes.length, "random tests without gain");
    }
  }

  /** Offers tests of one shape for the undetected faults. Returns those that provably have none. */
  async search(shape: TestShape, effort: Effort): Promise<Set<number>> {
    const { program, random } = this;
    const { progress } = this.resources;
    const impossible = new Set<number>();
    let faults = program.undetected;
    for (let repeat = 0; repeat < MAXIMUM_REPEATS && faults.length > 0; repeat++) {
      const { problem, targetClass, columns, inexact } = unrollFrames(this.model, shape, faults);
      const { patterns, verdicts } = await JobPool.use(problem, 1, (pool) =>
        generateTests({ pool, effort, random, progress }),
      );
      for (const [done, values] of patterns.entries()) {
        program.offer({ shape, columns, values });
        await progress(done, patterns.length, "tests simulated");
      }
      const verdictOf = new Map([...targetClass].map((fault, target) => [fault, verdicts[target]]));
      const verdict = (fault: number): number => verdictOf.get(fault) ?? NO_TEST;
      for (const fault of faults)
        if (verdict(fault) === NO_TEST && !inexact.has(fault)) impossible.add(fault);
      const searched = new Set(faults);
      faults = program.undetected.filter(
        (fault) => searched.has(fault) && verdict(fault) < NO_TEST,
      );
    }
    return impossible;
  }
}

export async function generateSequences(
  model: CycleModel,
  architecture: Architecture,
  partial: PartialScan,
  options: {
    readonly effort: EffortName;
    readonly maxFrames?: number;
    readonly begun?: BegunProgram;
  },
  resources: Resources,
): Promise<Sequences> {
  const random = new Random(resources.seed);
  const effort = EFFORTS[options.effort];
  const { frames, conflicts, patience } = SEQUENTIAL_EFFORTS[options.effort];
  const status = controlStatus(model, architecture);
  const open = [...status.keys()].filter((fault) => status[fault] === UNDECIDED);
  const run = { effort, random, progress: resources.progress };
  // The faults that the finished program misses lose this status below.
  for (const fault of open) status[fault] = DETECTED;
  for (const fault of await untestableClasses(model, open, run)) status[fault] = UNTESTABLE;

  const maker = new SequenceSteps(model, architecture, partial, random);
  const possible = open.filter((fault) => status[fault] !== UNTESTABLE);
  const generator = new SequenceGenerator(model, maker, possible, random, resources, options.begun);
  const { program } = generator;
  const chainTest = cycleCount({ ...model.pins.header, steps: program.steps });
  const shapes = new Shapes(model, architecture, partial);
  const isSequential = partial.test === "sequential";
  if (isSequential)
    await generator.tryRandom(
      shapes.bursts(),
      Math.max(1, possible.length / FAULTS_PER_GAIN),
      FIRST_PATIENCE,
    );
  let impossible = new Set<number>();
  for (const { shape, proves } of shapes.passes(options.maxFrames ?? frames)) {
    const limits = isSequential ? { ...EFFORTS.low, packing: effort.packing, conflicts } : effort;
    const without = await generator.search(shape, limits);
    if (proves) impossible = without;
  }
  const isOpen = (fault: number): boolean => !impossible.has(fault);
  if (program.undetected.some(isOpen)) await generator.tryRandom(shapes.bursts(), 1, patience);

  // A fault that stops a clock leaves its flip-flops unknown, which no tester can compare.
  const onlyClocks = feedsOnlyClocks(model.logic);
  for (const fault of program.undetected)
    status[fault] =
      isOpen(fault) && !onlyClocks[model.faults.classes.gate[fault]] ? ABORTED : BLOCKED;
  const { sites, faultClass } = model.faults;
  const running = new Set(partial.running);
  return {
    program: { ...model.pins.header, steps: program.finish() },
    faults: {
      model: "stuck-at",
      sites,
      faultClass,
      status: Uint8Array.from(faultClass, (each) => status[each]),
      firstPattern: faultClass.map(() => -1),
      sequential: true,
    },
    unknown: program.unknown.filter((instance) => running.has(instance)),
    patterns: program.patterns,
    chainTestCycles:
      options.begun?.chainTestCycles ?? chainTest + (program.patterns === 0 ? maker.length : 0),
  };
}
