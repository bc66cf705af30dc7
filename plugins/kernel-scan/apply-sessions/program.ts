import { firstDetectingSteps, gradeProgram, scheduleScan } from "scanloom/sdk/atpg";
import type { EffortName } from "scanloom/sdk/atpg";
import { buildCycleModel, type CycleModel } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import {
  cycleCount,
  DETECTED,
  faultsToKeep,
  longestChain,
  withQuietInput,
} from "scanloom/sdk/test";
import type { BegunProgram, FaultList, Program, ProgramStep } from "scanloom/sdk/test";
import { settingOf } from "../model/kernel-tests.js";
import { SessionSteps, type KernelDesign } from "./session-steps.js";
import { fullScanOpening, type Opening } from "./whole-design.js";

export interface ProgramSettings {
  readonly effort: EffortName;
  /** The most flip-flops times faults for which the whole program is fault-simulated. */
  readonly gradeLimit: number;
}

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

/** Which of the sessions' patterns first detects a fault is not known; by the last, one has. */
function creditedAtEnd(faults: FaultList, patterns: number): FaultList {
  const firstPattern = faults.firstPattern.map((first, fault) =>
    first < 0 && faults.status[fault] === DETECTED ? patterns - 1 : first,
  );
  return { ...faults, firstPattern, sequential: true };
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

  /** The whole program of a full-scan design. Unless `graded`, its faults are those of its patterns. */
  async complete({
    effort,
    gradeLimit,
  }: ProgramSettings): Promise<Assembled & { faults: FaultList; graded: boolean }> {
    const { model, design, resources } = this;
    const opening = await fullScanOpening(
      design,
      (classes) => this.missed(classes),
      effort,
      resources,
    );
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
    const { program, metrics } = this.after({
      ...chainTest,
      steps: chainTest.program.steps,
      patterns: 0,
    });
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

  private after(opening: Omit<Opening, "faults">): Assembled {
    const { model, start, sessions } = this;
    const { chains, schedule } = this.design;
    const unloadedPattern = opening.patterns > 0 ? opening.patterns - 1 : undefined;
    const before = chains.length > 0 ? opening.steps.slice(1, -1) : opening.steps;
    const asked = [
      ...start,
      ...withQuietInput(before, this.quietInput),
      ...sessions.map((step, index) => ({
        ...renumbered(step, opening.patterns),
        ...(index === 0 && step.kind === "shift" && { unloadedPattern }),
      })),
    ];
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
