import { firstDetectingSteps, gradeProgram, scheduleScan } from "scanloom/sdk/atpg";
import type { EffortName } from "scanloom/sdk/atpg";
import { buildCycleModel, type CycleModel } from "scanloom/sdk/circuit";
import { Random, sumOf } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import {
  cycleCount,
  DETECTED,
  faultsToKeep,
  longestChain,
  stepLength,
  withQuietInput,
} from "scanloom/sdk/test";
import type { BegunProgram, FaultList, Program, ProgramStep, ShiftStep } from "scanloom/sdk/test";
import { firstLoadCycle, settingOf, type Opening } from "../model/kernel-tests.js";
import { SessionSteps, type KernelDesign } from "./session-steps.js";
import { fullScanOpening } from "./whole-design.js";

interface Assembled {
  readonly program: Program;
  readonly metrics: Record<
    "testCycles" | "chainTestCycles" | "patterns" | "sessionPatterns" | "scheduleStartCycle",
    number
  >;
}

/** Counts the patterns of the sessions on from those before them. */
function renumbered(step: ProgramStep, first: number): ProgramStep {
  const moved = (pattern?: number): number | undefined =>
    pattern === undefined ? undefined : first + pattern;
  if (step.kind === "cycle") return { ...step, pattern: moved(step.pattern) };
  return {
    ...step,
    loadedPattern: moved(step.loadedPattern),
    unloadedPattern: moved(step.unloadedPattern),
  };
}

function firstCycles(step: ShiftStep, length: number): ShiftStep {
  const [loads, unloads] = [step.loads, step.unloads].map((streams) =>
    streams.map((stream) => ({ ...stream, values: stream.values.subarray(0, length) })),
  );
  return { ...step, length, loads, unloads };
}

/** Which of the sessions' patterns first detects a fault is not known; by the last, one has. */
function creditedAtEnd(faults: FaultList, patterns: number): FaultList {
  const firstPattern = faults.firstPattern.map((first, fault) =>
    first < 0 && faults.status[fault] === DETECTED ? patterns - 1 : first,
  );
  return { ...faults, firstPattern, sequential: true };
}

export type Completed = Assembled & { readonly faults: FaultList; readonly graded: boolean };

/** Plain scan is an opening with nothing after it. */
export function plainProgram({ program, patterns, chainTestCycles, faults }: Opening): Completed {
  const metrics = {
    testCycles: cycleCount(program),
    chainTestCycles,
    patterns,
    sessionPatterns: patterns,
    scheduleStartCycle: firstLoadCycle(program),
  };
  return { program, metrics, faults, graded: false };
}

/** Puts the chain test, any patterns of the whole design and the sessions together. */
export class KernelProgram {
  private readonly model: CycleModel;
  private readonly builder: SessionSteps;
  private readonly start: ProgramStep[];
  private readonly sessions: ProgramStep[];
  /** The input that would open the bypasses' control register. */
  private readonly quietInput?: number;

  constructor(
    private readonly design: KernelDesign,
    private readonly resources: Resources,
  ) {
    const { netlist, architecture, hardware, chains, schedule } = design;
    this.model = buildCycleModel(netlist, architecture.protocol);
    const { pins } = this.model;
    this.builder = new SessionSteps(design);
    this.start = [pins.setup(), ...this.builder.configure(settingOf(chains))];
    // The last unload before the sessions ends with their first load, unless bypasses are set between.
    const [first] = schedule.sessions;
    const overlap = first && !first.reconfigures ? first.start : 0;
    const lead = longestChain(architecture) - overlap;
    this.sessions = this.builder.all(lead, new Random(resources.seed));
    if (hardware.controlClock !== undefined)
      this.quietInput = pins.inputIndex.get(hardware.scanIns[0]);
  }

  /** What goes before the sessions of a full-scan design. */
  opening(effort: EffortName): Promise<Opening> {
    return fullScanOpening(this.design, effort, this.resources, (classes) => this.missed(classes));
  }

  cyclesAfter(opening: Opening): number {
    return sumOf(this.stepsAfter(opening), stepLength);
  }

  /**
   * The whole program of a full-scan design. With more flip-flops times faults than `gradeLimit`,
   * its faults are those of its patterns.
   */
  async complete(opening: Opening, gradeLimit: number): Promise<Completed> {
    const { model, design, resources } = this;
    const { program, metrics } = this.after(opening);
    const graded = model.bits.length * model.faults.faultClass.length <= gradeLimit;
    const faults = graded
      ? await gradeProgram(
          [{ model, architecture: design.architecture, steps: program.steps }],
          opening.faults,
          resources,
        )
      : creditedAtEnd(opening.faults, metrics.patterns);
    return { program, metrics, faults, graded };
  }

  /** The program of a partial-scan design up to the sequences that test what the sessions miss. */
  begin(): Assembled & { begunProgram: BegunProgram } {
    const { netlist, architecture, chains, schedule } = this.design;
    const chainTest = scheduleScan(netlist, architecture);
    const { program, metrics } = this.after({ ...chainTest, patterns: 0 });
    const isBypassed = schedule.sessions.at(-1)?.skipped.some((taken) => taken.length > 0);
    const steps = [
      ...program.steps,
      ...(isBypassed ? this.builder.configure(settingOf(chains)) : []),
    ];
    const { patterns, chainTestCycles } = metrics;
    return {
      program,
      metrics,
      begunProgram: { steps, patterns, chainTestCycles, quietInput: this.quietInput },
    };
  }

  /** What the sessions detect from an unknown state, they detect after any patterns. */
  private async missed(classes: readonly number[]): Promise<number[]> {
    const { model, design } = this;
    const { faultClass } = model.faults;
    const covered = new Set(
      faultsToKeep(design.tests.covered, design.netlist, model.faults).map(
        (fault) => faultClass[fault],
      ),
    );
    const open = classes.filter((each) => !covered.has(each));
    const steps = [...this.start, ...this.sessions];
    const detectedAt = await firstDetectingSteps(model, steps, open, this.resources.progress);
    return open.filter((each) => detectedAt[each] < 0);
  }

  /** The first load of the sessions takes the place of the opening's last unload. */
  private stepsAfter({ program: { steps }, patterns }: Omit<Opening, "faults">): ProgramStep[] {
    const last = steps.at(-1);
    const sessions = this.sessions.map((step) => renumbered(step, patterns));
    if (last?.kind !== "shift") return [...this.start, ...steps, ...sessions];
    if (sessions[0]?.kind === "shift")
      sessions[0] = { ...sessions[0], unloadedPattern: last.unloadedPattern };
    // A test of the scan controls has a cycle of its own before its unload.
    const own = last.length - longestChain(this.design.architecture);
    const before = [...steps.slice(1, -1), ...(own > 0 ? [firstCycles(last, own)] : [])];
    return [...this.start, ...withQuietInput(before, this.quietInput), ...sessions];
  }

  private after(opening: Omit<Opening, "faults">): Assembled {
    const { model, start, sessions } = this;
    const { chains, schedule } = this.design;
    const asked = this.stepsAfter(opening);
    const program = { ...model.pins.header, steps: new ProgramSimulator(model).run(asked).steps };
    const testCycles = cycleCount(program);
    const scheduleStartCycle = testCycles - schedule.cycles;
    const sessionPatterns = sessions.filter(
      (step) => step.kind === "cycle" && step.purpose === "capture",
    ).length;
    const chainTestCycles =
      opening.patterns === 0
        ? scheduleStartCycle
        : opening.chainTestCycles + start.length - Number(chains.length > 0);
    const patterns = opening.patterns + sessionPatterns;
    return {
      program,
      metrics: { testCycles, chainTestCycles, patterns, sessionPatterns, scheduleStartCycle },
    };
  }
}
