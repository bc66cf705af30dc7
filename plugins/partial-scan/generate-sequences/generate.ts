/** Sequential test generation: tests from time frames and from chance, kept if simulation agrees. */
import {
  controlStatus,
  Draft,
  EFFORTS,
  generateTests,
  hookFillers,
  inTurn,
  JobPool,
  NO_TEST,
  untestableClasses,
} from "scanloom/sdk/atpg";
import type { Effort, EffortName } from "scanloom/sdk/atpg";
import { buildCycleModel, faultListOf, feedsOnlyClocks, UNDECIDED } from "scanloom/sdk/circuit";
import type { CycleModel } from "scanloom/sdk/circuit";
import { Random, sumOf } from "scanloom/sdk/math";
import { instancePath, X } from "scanloom/sdk/netlist";
import { DftError, listSome, type StepContext } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import {
  ABORTED,
  BLOCKED,
  DETECTED,
  stepLength,
  UNTESTABLE,
  withQuietInput,
} from "scanloom/sdk/test";
import type { BegunProgram, FaultList, Program } from "scanloom/sdk/test";
import { unrollFrames, type TestShape } from "../frames/time-frames.js";
import { SequenceSteps, type Sequence } from "./sequence-steps.js";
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

/** A fault on the shift path can spoil its own load, so a pass that falls short is tried again. */
const MAXIMUM_REPEATS = 4;

type Context = StepContext<"netlist" | "architecture" | "partialScan">;

/** Grows a program by the tests which detect something new. */
class SequenceGenerator {
  readonly begun?: BegunProgram;
  private draft: Draft;
  /** The draft after a last unload, which the next load will take the place of. */
  unloaded: Draft;

  constructor(
    private readonly model: CycleModel,
    private readonly maker: SequenceSteps,
    faults: readonly number[],
    private readonly random: Random,
    private readonly context: Context,
  ) {
    this.begun = context.find("begunProgram");
    this.draft = new Draft(new ProgramSimulator(model, faults));
    this.draft.append(this.begun?.steps ?? maker.chainTest());
    this.draft.patterns = this.begun?.patterns ?? 0;
    this.unloaded = this.withUnload(this.draft);
  }

  get undetected(): number[] {
    return this.unloaded.simulator.undetected();
  }

  /** What a begun program leaves in the chains is worth unloading only if it shows a fault. */
  finished(): Draft {
    const { draft, unloaded } = this;
    const isDone = draft.patterns === this.begun?.patterns;
    return isDone && unloaded.simulator.remaining === draft.simulator.remaining ? draft : unloaded;
  }

  /** Keeps the test if it detects at least `least` new faults. */
  private offer(sequence: Sequence, least = 1): boolean {
    const steps = this.maker.stepsOf(sequence, this.draft.patterns);
    const longer = this.draft.fork().append(withQuietInput(steps, this.begun?.quietInput));
    longer.patterns++;
    const unloaded = this.withUnload(longer);
    if (unloaded.simulator.remaining > this.unloaded.simulator.remaining - least) return false;
    [this.draft, this.unloaded] = [longer, unloaded];
    return true;
  }

  private withUnload(draft: Draft): Draft {
    return draft.fork().append(this.maker.unload(draft.patterns));
  }

  /** Offers random tests until `patience` in a row are turned down. */
  async tryRandom(shapes: readonly TestShape[], least: number, patience: number): Promise<void> {
    for (let tried = 0, failed = 0; failed < patience * shapes.length; tried++) {
      failed = this.offer({ shape: shapes[tried % shapes.length] }, least) ? 0 : failed + 1;
      await this.context.progress(failed, patience * shapes.length, "random tests without gain");
    }
  }

  /** Offers tests of one shape for the undetected faults. Returns those that provably have none. */
  async search(shape: TestShape, effort: Effort): Promise<Set<number>> {
    const { random } = this;
    const { hooks, progress } = this.context;
    const impossible = new Set<number>();
    let faults = this.undetected;
    for (let repeat = 0; repeat < MAXIMUM_REPEATS && faults.length > 0; repeat++) {
      const { problem, targetClass, columns, inexact } = unrollFrames(this.model, shape, faults);
      const fill = inTurn(hookFillers(hooks.fillPattern, this.maker.patternColumns(columns)));
      const { patterns, verdicts } = await JobPool.use(problem, 1, (pool) =>
        generateTests({ pool, effort, random, progress, fill }),
      );
      for (const [done, values] of patterns.entries()) {
        this.offer({ shape, columns, values });
        await progress(done, patterns.length, "tests simulated");
      }
      const verdictOf = new Map([...targetClass].map((fault, target) => [fault, verdicts[target]]));
      const verdict = (fault: number): number => verdictOf.get(fault) ?? NO_TEST;
      for (const fault of faults)
        if (verdict(fault) === NO_TEST && !inexact.has(fault)) impossible.add(fault);
      const searched = new Set(faults);
      faults = this.undetected.filter((fault) => searched.has(fault) && verdict(fault) < NO_TEST);
    }
    return impossible;
  }
}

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
  if (isSequential) await generator.tryRandom(bursts, leastGain, FIRST_PATIENCE);
  let impossible = new Set<number>();
  for (const { shape, proves } of passes) {
    const limits = isSequential ? { ...EFFORTS.low, packing: effort.packing, conflicts } : effort;
    const without = await generator.search(shape, limits);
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
  const opening = sumOf(maker.chainTest(), (step) => stepLength(step));
  const chainTestCycles =
    generator.begun?.chainTestCycles ?? opening + (patterns === 0 ? maker.length : 0);
  context.metrics({ patterns, chainTestCycles, testCycles });
  // This is the generator's own account, which `grade-program` checks.
  const faults = { ...faultListOf(model.faults, status, () => -1), sequential: true };
  return { program: draft.program(), faults };
}
