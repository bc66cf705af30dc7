/** What the steps that generate, schedule and grade share: each works on all the modes of a design. */
import type { Access } from "../atpg/driver/access.js";
import { driveModes } from "../atpg/driver/drive.js";
import { FILL_OPTION, fillersFor, shiftTransitions, type Fill } from "../atpg/driver/fill.js";
import { gradeProgram, type Section } from "../atpg/driver/grade-program.js";
import { ModeDraft, ScanMode } from "../atpg/driver/scan-mode.js";
import { scheduleScan } from "../atpg/driver/scan-program.js";
import { StepMaker } from "../atpg/driver/step-maker.js";
import { EFFORT_OPTION, EFFORTS, type EffortName } from "../atpg/effort.js";
import type { Filler } from "../atpg/relax.js";
import { buildCycleModel } from "../circuit/cycle-model.js";
import { collapseFaults } from "../circuit/faults/collapse.js";
import { logicModelOf } from "../circuit/logic-model.js";
import { ProgramPins } from "../circuit/program-pins.js";
import { buildTestModel, type TestModel } from "../circuit/test-model/test-model.js";
import type { Artifacts } from "../engine/names.js";
import { optionsOf } from "../engine/options.js";
import type { StepContext } from "../engine/plugin.js";
import { DftError } from "../errors.js";
import { sumOf } from "../math/sums.js";
import { chainsOf, type Architecture } from "../model/architecture.js";
import { coverageMetrics, type FaultList } from "../model/faults.js";
import { allModes, architectureIn, type Layer, type Mode } from "../model/modes.js";
import type { Pattern, PatternSet } from "../model/patterns.js";
import { cycleCount, type Program, type ProgramStep } from "../model/program.js";
import { ProgramSimulator } from "../simulation/sequential/program-simulator.js";

type Context = StepContext<"netlist" | "architecture">;

/** The modes of the step's design. */
export function modesOf(context: Pick<Context, "get" | "find">): readonly Mode[] {
  return allModes(context.get("architecture"), context.find("modes"));
}

/** The design in its cheapest mode, in which tests are modelled. */
export function modelledArchitecture(context: Context): Architecture {
  return architectureIn(context.get("architecture"), modesOf(context)[0]);
}

function testModelOf(context: Context): TestModel {
  return (
    context.find("testModel") ??
    buildTestModel(
      context.get("netlist"),
      modelledArchitecture(context),
      context.find("faultModel"),
    )
  );
}

/** The modes that take patterns, each with the access of its layers. */
function accessesOf(context: Context): [Mode, Access[]][] {
  const design = context.get("architecture");
  const pins = new ProgramPins(context.get("netlist"), design.protocol);
  const accessOf = (layer: Layer, mode: Mode): Access => {
    const access = context.hooks.accessLayer.call(layer, {
      pins,
      chains: chainsOf(architectureIn(design, mode)),
    });
    if (access) return access;
    throw new DftError("unknown-layer", {
      message: `no plugin says how tests pass through the layer \`${layer.kind}\`.`,
      hint: "The plugin that adds it should set `apply` to the result of `defineLayers`.",
      status: 1,
    });
  };
  return modesOf(context)
    .filter(({ script }) => !script)
    .map((mode) => [mode, mode.layers.map((layer) => accessOf(layer, mode))]);
}

function scanModesOf(context: Context, model: TestModel): ScanMode[] {
  const design = context.get("architecture");
  const maker = new StepMaker(model, design);
  const modes = accessesOf(context).map(
    ([mode, layers]) => new ScanMode(maker, design, mode, layers),
  );
  for (const mode of modes) mode.checkLoading();
  return modes;
}

/** Whether the tester needs more than a plain load and unload to reach the chains. */
export function isLayered(context: Context): boolean {
  const modes = accessesOf(context);
  return (
    modes.length > 1 ||
    modes.some(([, layers]) => layers.some((access) => Object.keys(access).length > 0))
  );
}

/**
 * Whether only a simulation of the whole program shows what patterns detect: they pass through
 * layers, or a fault may act at some point of their load and not at others.
 */
export function needsSimulation(context: Context, { faults }: TestModel): boolean {
  const shifts = context.get("architecture").cells.length > 0;
  return shifts && (isLayered(context) || (faults.isConditional && !faults.atSpeed));
}

/** Patterns for every mode, and what is known of the faults that have no test. */
export async function generateForModes(
  context: Context,
  { effort, fill }: { effort: EffortName; fill: Fill },
  model = testModelOf(context),
): Promise<{ patterns: PatternSet; claims: FaultList }> {
  const modes = scanModesOf(context, model);
  const fillersOf = (chains: Architecture): Filler[] =>
    fillersFor(fill, context.hooks.fillPattern, model.inputs, chains);
  const {
    patterns: set,
    claims,
    retargeted,
  } = await driveModes(modes, { effort: EFFORTS[effort], fillersOf }, context);

  let transitions = 0;
  for (const { name, architecture } of modes) {
    const patterns = set.patterns.filter(({ mode }) => mode === name);
    transitions += shiftTransitions({ ...set, patterns }, architecture);
    if (modes.length > 1) context.metrics({ [`${name}Patterns`]: patterns.length });
  }
  context.metrics({
    patterns: set.patterns.length,
    retargetedFaults: retargeted,
    shiftTransitions: transitions,
  });
  return { patterns: { ...set, fill }, claims };
}

type ModeSteps = NonNullable<Program["modes"]>[number];

/** The chain test and the patterns; and the same for each mode alone. */
function patternSteps(
  context: Context,
  set: PatternSet | undefined,
  model?: TestModel,
): { steps: readonly ProgramStep[]; chainTestCycles: number; alone: ModeSteps[] } {
  const [first] = modesOf(context);
  if (first.script) return { steps: [], chainTestCycles: 0, alone: [] };
  const patterns = set?.patterns ?? [];
  if (!isLayered(context) && patterns.every(({ mode }) => mode === undefined)) {
    const { program, chainTestCycles } = scheduleScan(
      context.get("netlist"),
      modelledArchitecture(context),
      set,
    );
    return {
      steps: program.steps,
      chainTestCycles,
      alone: [{ name: first.name, steps: program.steps }],
    };
  }

  const modes = scanModesOf(context, model ?? testModelOf(context));
  const modeNamed = new Map<string | undefined, ScanMode>(modes.map((mode) => [mode.name, mode]));
  if (patterns.some(({ mode }) => !modeNamed.has(mode))) {
    throw new DftError("patterns-without-mode", {
      message:
        "these patterns were made for plain chains, and cannot pass the hardware around them.",
      hint: "Make them with `generate-patterns`, or leave that hardware out.",
    });
  }
  const stepsOf = (
    start: ScanMode,
    applied: readonly Pattern[],
  ): { steps: readonly ProgramStep[]; chainTestCycles: number } => {
    const test = ModeDraft.start(start, context.seed);
    for (const { mode, inputs } of applied) test.add(modeNamed.get(mode)!, inputs);
    return { steps: test.drained().program().steps, chainTestCycles: test.chainTestCycles };
  };
  const whole = stepsOf(modes.at(-1)!, patterns);
  const alone = modes.map((mode) => ({
    name: mode.name,
    steps: (modes.length > 1
      ? stepsOf(
          mode,
          patterns.filter((pattern) => pattern.mode === mode.name),
        )
      : whole
    ).steps,
  }));
  return { ...whole, alone };
}

/** The steps of a scripted mode, which are checked: the design may have changed since it was written. */
function scriptSteps(context: Context, mode: Mode, firstPattern?: number): ModeSteps {
  const { protocol } = architectureIn(context.get("architecture"), mode);
  const model = buildCycleModel(context.get("netlist"), protocol);
  const steps = mode.script!.map((row) =>
    model.pins.scripted(
      firstPattern === undefined
        ? row
        : { ...row, pattern: firstPattern + 1 + (row.pattern ?? -1) },
    ),
  );
  const simulator = new ProgramSimulator(model);
  simulator.run(steps);
  if (!simulator.hasMismatch) return { name: mode.name, steps };
  throw new DftError("broken-mode", {
    message: `the mode \`${mode.name}\` no longer passes on the design: a later step changed the logic that it tests.`,
    hint: "Put that step before the one that builds the mode.",
  });
}

/** The program that runs every mode in turn. `model` spares building one where the step has none. */
export function scheduleModes(context: Context, set?: PatternSet, model?: TestModel): Program {
  const scan = patternSteps(context, set, model);
  const scripts: ModeSteps[] = [];
  const modes = modesOf(context);
  // Each script's patterns are counted on from those before it.
  let firstPattern = set?.patterns.length ?? 0;
  for (const mode of modes.filter(({ script }) => script)) {
    scripts.push(scriptSteps(context, mode, modes.length > 1 ? firstPattern : undefined));
    firstPattern += 2 + (mode.script!.at(-1)?.pattern ?? -1);
  }

  const { header } = new ProgramPins(context.get("netlist"), context.get("architecture").protocol);
  const steps = scan.steps.concat(...scripts.map((script) => script.steps));
  const program = {
    ...header,
    steps,
    ...(modes.length > 1 && { modes: [...scan.alone, ...scripts] }),
  };
  context.metrics({ testCycles: cycleCount(program), chainTestCycles: scan.chainTestCycles });
  return program;
}

/** What a program detects, by simulation. The scripted modes come first, so that each gets its due. */
export async function gradeModes(
  context: Context,
  program: Program,
  claimed?: FaultList,
): Promise<FaultList> {
  const [netlist, design] = [context.get("netlist"), context.get("architecture")];
  const faults =
    context.find("testModel")?.faults ??
    collapseFaults(logicModelOf(netlist), context.find("faultModel"));
  const scripts = modesOf(context).filter(({ script }) => script);
  const isMixed = scripts.length > 0 && modesOf(context).length > 1;
  const launches = program.steps.some((step) => step.kind === "cycle" && step.purpose === "launch");
  if ((isMixed && !program.modes) || (faults.atSpeed && !launches)) {
    const obstacle =
      isMixed && !program.modes
        ? "a step has changed it, and its modes can no longer be told apart"
        : `it never launches, as ${faults.model} faults need`;
    throw new DftError("cannot-grade", { message: `the program cannot be graded: ${obstacle}.` });
  }
  const section = (architecture: Architecture, steps: readonly ProgramStep[]): Section => ({
    model: buildCycleModel(netlist, architecture.protocol, faults),
    architecture,
    steps,
  });
  const scripted = (isMixed ? scripts : []).map((mode) =>
    section(
      architectureIn(design, mode),
      program.modes!.find(({ name }) => name === mode.name)!.steps,
    ),
  );
  const rest = program.steps.slice(
    0,
    program.steps.length - sumOf(scripted, ({ steps }) => steps.length),
  );
  const sections = [...scripted, section(design, rest)];
  const graded = await gradeProgram(sections, claimed, context);
  context.metrics(coverageMetrics(graded));
  return graded;
}

/** Why patterns for full scan are of little use under partial scan. */
export const NEEDS_FULL_SCAN = {
  partialScan: "needs full scan: it takes unscanned flip-flops as unknown",
} as const;

/** Spread it into the definition of a step that both generates and schedules, for all modes. */
export const MODE_SCHEDULER = {
  kind: "scheduler",
  options: optionsOf({ effort: EFFORT_OPTION, fill: FILL_OPTION }),
  needs: ["netlist", "architecture", "modes"],
  uses: ["testModel", "faultModel"],
  provides: ["faults", "patterns", "program"],
  drafts: { faults: "grade-program" },
  decides: ["patterns", "test program"],
  refuses: NEEDS_FULL_SCAN,
  async run(
    context: Context,
    options: { effort: EffortName; fill: Fill },
  ): Promise<Pick<Artifacts, "faults" | "patterns" | "program">> {
    const model = testModelOf(context);
    const { patterns, claims } = await generateForModes(context, options, model);
    return { faults: claims, patterns, program: scheduleModes(context, patterns, model) };
  },
} as const;
