import type { EffortName } from "../../../core/compute/atpg/effort.js";
import { Random } from "../../../core/compute/random.js";
import { buildCycleModel } from "../../../core/compute/sequential/cycle-model.js";
import {
  firstDetectingSteps,
  gradeProgram,
} from "../../../core/compute/sequential/grade-program.js";
import { ProgramSimulator } from "../../../core/compute/sequential/program-simulator.js";
import type { Resources } from "../../../core/compute/test-model/generate.js";
import { longestChain } from "../../../core/model/architecture.js";
import { faultsToKeep } from "../../../core/model/baseline.js";
import { DETECTED } from "../../../core/model/faults.js";
import type { FaultList } from "../../../core/model/faults.js";
import { settingOf } from "../../../core/model/kernel-tests.js";
import { cycleCount } from "../../../core/model/program.js";
import type { Program, ProgramStep } from "../../../core/model/program.js";
import { SessionSteps } from "./session-steps.js";
import type { KernelDesign } from "./session-steps.js";
import { fullScanOpening } from "./whole-design.js";

export interface ProgramSettings {
  readonly effort: EffortName;
  /** The most flip-flops times faults for which the whole program is fault-simulated. */
  readonly gradeLimit: number;
}

export interface KernelProgram {
  readonly program: Program;
  readonly faults: FaultList;
  /** False if the faults are as the simulation of the patterns left them. */
  readonly graded: boolean;
  readonly metrics: Record<string, number>;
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

/** The chain test, the patterns of the whole design, and then the sessions. */
export async function buildKernelProgram(
  design: KernelDesign,
  { effort, gradeLimit }: ProgramSettings,
  resources: Resources,
): Promise<KernelProgram> {
  const { netlist, architecture, tests, hardware, chains, schedule } = design;
  const model = buildCycleModel(netlist, architecture.protocol);
  const { pins } = model;
  const builder = new SessionSteps(design);
  const start = [pins.setup(), ...builder.configure(settingOf(chains))];
  // The last unload before the sessions ends with their first load, unless bypasses are set between.
  const [first] = schedule.sessions;
  const overlap = first && !first.reconfigures ? first.start : 0;
  const lead = longestChain(architecture) - overlap;
  const sessions = builder.all(lead, new Random(resources.seed));

  const { sites, faultClass } = model.faults;
  const covered = new Set(
    faultsToKeep(tests.covered, netlist, sites).map((fault) => faultClass[fault]),
  );
  // What the sessions detect from an unknown state, they detect after any patterns.
  async function missed(classes: readonly number[]): Promise<number[]> {
    const open = classes.filter((each) => !covered.has(each));
    const detectedAt = await firstDetectingSteps(
      model,
      [...start, ...sessions],
      open,
      resources.progress,
    );
    return open.filter((each) => detectedAt[each] < 0);
  }
  const opening = await fullScanOpening(design, missed, effort, resources);

  const controlPin = pins.inputIndex.get(
    hardware.controlClock === undefined ? "" : hardware.scanIns[0],
  );
  const closed = (step: ProgramStep): ProgramStep =>
    step.kind === "cycle" && controlPin !== undefined
      ? { ...step, inputs: step.inputs.with(controlPin, 0) }
      : step;
  const unloadedPattern = opening.patterns > 0 ? opening.patterns - 1 : undefined;
  const before = chains.length > 0 ? opening.steps.slice(1, -1) : opening.steps;
  const asked = [
    ...start,
    ...before.map(closed),
    ...sessions.map((step, index) => ({
      ...renumbered(step, opening.patterns),
      ...(index === 0 && step.kind === "shift" && { unloadedPattern }),
    })),
  ];
  const program = { ...pins.header, steps: new ProgramSimulator(model).run(asked).steps };
  const testCycles = cycleCount(program);
  const captures = sessions.filter(
    (step) => step.kind === "cycle" && step.purpose === "capture",
  ).length;
  const chainTestCycles =
    opening.patterns > 0 && chains.length > 0
      ? opening.chainTestCycles + start.length - 1
      : testCycles - schedule.cycles;
  const patterns = opening.patterns + captures;
  // Unscanned flip-flops carry values from one pattern to the next, which only a program shows.
  const graded =
    design.partialScan !== undefined || model.bits.length * faultClass.length <= gradeLimit;
  const faults = graded
    ? await gradeProgram(model, architecture, program, opening.faults, resources)
    : creditedAtEnd(opening.faults, patterns);
  const metrics = {
    testCycles,
    chainTestCycles,
    patterns,
    wholeDesignPatterns: opening.patterns,
    wholeDesignCycles: testCycles - chainTestCycles - schedule.cycles,
  };
  return { program, faults, graded, metrics };
}
