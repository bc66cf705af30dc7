/** The program that runs all modes in turn: how it is put together, and graded. */
import { gradeProgram, type Section } from "../atpg/driver/grade-program.js";
import { ModeDraft, type ScanMode } from "../atpg/driver/scan-mode.js";
import { scheduleScan } from "../atpg/driver/scan-program.js";
import { buildCycleModel } from "../circuit/cycle-model.js";
import { collapseFaults } from "../circuit/faults/collapse.js";
import { logicModelOf } from "../circuit/logic-model.js";
import { ProgramPins } from "../circuit/program-pins.js";
import { withoutSetup } from "../circuit/setup-cycles.js";
import type { TestModel } from "../circuit/test-model/test-model.js";
import { DftError } from "../errors.js";
import { sumOf } from "../math/sums.js";
import type { Architecture } from "../model/architecture.js";
import { coverageMetrics, type FaultList } from "../model/faults.js";
import { architectureIn, type Mode } from "../model/modes.js";
import type { Pattern, PatternSet } from "../model/patterns.js";
import { isLaunch, cycleCount, type Program, type ProgramStep } from "../model/program.js";
import { ProgramSimulator } from "../simulation/sequential/program-simulator.js";
import {
  isLayered,
  modelledArchitecture,
  modesOf,
  scanModesOf,
  testModelOf,
} from "./test-modes.js";
import type { ModeContext } from "./test-modes.js";

type ModeSteps = NonNullable<Program["modes"]>[number];

/** The chain test and the patterns; and the same for each mode alone. */
function patternSteps(
  context: ModeContext,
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
      hint: "Make them with `generate-patterns`, or give the patterns.stil of that run.",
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
function scriptSteps(context: ModeContext, mode: Mode, firstPattern?: number): ModeSteps {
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
export function scheduleModes(context: ModeContext, set?: PatternSet, model?: TestModel): Program {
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
  const checks = modes.flatMap(({ script = [], checksHardware }) => (checksHardware ? script : []));
  const chainTestCycles = scan.chainTestCycles + sumOf(checks, ({ repeat }) => repeat);
  context.metrics({ testCycles: cycleCount(program), chainTestCycles });
  return program;
}

/** Scripted modes in a row, which hold only what each of them does. */
function asOneScript(modes: readonly Mode[]): Mode {
  const script = modes.flatMap(({ held, script: rows = [] }) =>
    rows.map((row) => ({ ...row, inputs: { ...held, ...row.inputs } })),
  );
  return { ...modes[0], held: {}, script };
}

/** What a program detects, by simulation. The scripted modes come first, so that each gets its due. */
export async function gradeModes(
  context: ModeContext,
  given: Program,
  claimed?: FaultList,
): Promise<FaultList> {
  const [netlist, design] = [context.get("netlist"), context.get("architecture")];
  const program = withoutSetup(given, netlist, design.protocol);
  const faults =
    context.find("testModel")?.faults ??
    collapseFaults(logicModelOf(netlist), context.find("faultModel"));
  const scripts = modesOf(context).filter(({ script }) => script);
  const isMixed = scripts.length > 0 && modesOf(context).length > 1;
  const isMerged = isMixed && !program.modes;
  const needsModes = isMerged && scripts.length < modesOf(context).length;
  const launches = program.steps.some(isLaunch);
  if (needsModes || (faults.atSpeed && !launches)) {
    const obstacle = needsModes
      ? "a step has changed it, and its modes can no longer be told apart"
      : `it never launches, as ${faults.model} faults need`;
    throw new DftError("cannot-grade", { message: `the program cannot be graded: ${obstacle}.` });
  }
  const section = (architecture: Architecture, steps: readonly ProgramStep[]): Section => ({
    model: buildCycleModel(netlist, architecture.protocol, faults),
    architecture,
    steps,
  });
  const scripted = (isMixed && !isMerged ? scripts : []).map((mode) =>
    section(
      architectureIn(design, mode),
      program.modes!.find(({ name }) => name === mode.name)!.steps,
    ),
  );
  const rest = program.steps.slice(
    0,
    program.steps.length - sumOf(scripted, ({ steps }) => steps.length),
  );
  const whole = isMerged ? architectureIn(design, asOneScript(scripts)) : design;
  const sections = [...scripted, section(whole, rest)];
  const graded = await gradeProgram(sections, claimed, context);
  context.metrics(coverageMetrics(graded));
  return graded;
}
