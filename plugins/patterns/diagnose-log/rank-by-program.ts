/** Diagnosis where a failing pin names no cell: through a compactor, over several clocks, or from a signature. */
import { firstDetectingSteps } from "scanloom/sdk/atpg";
import { buildCycleModel, withoutSetup, type TestModel } from "scanloom/sdk/circuit";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { LANES, simulateFaults } from "scanloom/sdk/simulation";
import {
  expandProgram,
  type Architecture,
  type Program,
  type ProgramStep,
} from "scanloom/sdk/test";
import { scoreOf, withSiblings, type ScoredClass } from "./defects.js";
import type { Failure } from "./fail-log.js";

/** The comparison ends with so many failing steps. Later ones cost a simulation of all that lies between. */
const COMPARED_STEPS = 12;

/** The faults that fail first in the step in which the chip does, ranked by their failures from there on. */
export async function rankByProgram(
  testModel: TestModel,
  { protocol }: Architecture,
  program: Program,
  failures: readonly Failure[],
  progress: ProgressReporter,
): Promise<ScoredClass[]> {
  const { logic, faults } = testModel;
  const failed = new Map<ProgramStep, Set<string>>();
  for (const { step, offset, port } of failures)
    failed.set(step, (failed.get(step) ?? new Set<string>()).add(`${offset} ${port}`));
  const failing = program.steps.flatMap((step, index) => (failed.has(step) ? index : []));
  const compared = {
    ...program,
    steps: program.steps.slice(0, failing.slice(0, COMPARED_STEPS).at(-1)! + 1),
  };

  // A port that the program moves, as between modes, is no constant.
  const { steps } = withoutSetup(
    { ...program, steps: program.steps.slice(0, failing[0] + 1) },
    logic.netlist,
    protocol,
  );
  const constants = [...protocol.constants].filter(([port, level]) => {
    const pin = program.inputs.indexOf(port);
    return pin < 0 || steps.every(({ inputs }) => inputs[pin] === level);
  });
  const model = buildCycleModel(
    logic.netlist,
    { ...protocol, constants: new Map(constants) },
    faults,
  );
  const all = [...faults.classes.gate.keys()];
  const first = await firstDetectingSteps(model, steps, all, progress);
  const candidates = all.filter((each) => steps.length > 0 && first[each] === steps.length - 1);

  const suspects = withSiblings(testModel, candidates).map((faultClass) => ({
    faultClass,
    explained: 0,
    unexplained: 0,
    mispredicted: 0,
  }));
  const { gate, slot, stuck } = faults.classes;
  for (let done = 0; done < suspects.length; done += LANES) {
    const group = suspects.slice(done, done + LANES);
    const lines = group.map(({ faultClass: each }) => ({
      gate: gate[each],
      slot: slot[each],
      stuck: stuck[each],
      ways: faults.waysOf(each),
    }));
    const cycles = expandProgram(compared);
    // Where a fault leaves an output unknown, a chip with it may pass or fail.
    const unknown = new Int32Array(program.outputs.length);
    const { atSpeed } = faults;
    for (const wrong of simulateFaults(logic, compared, lines, { atSpeed, unknown })) {
      const { step, offset } = cycles.next().value as { step: ProgramStep; offset: number };
      const logged = failed.get(step);
      wrong.forEach((lanes, output) => {
        const isLogged = logged?.has(`${offset} ${program.outputs[output]}`);
        if (!isLogged && lanes === 0) return;
        group.forEach((suspect, lane) => {
          if ((lanes >> lane) & 1) suspect[isLogged ? "explained" : "mispredicted"]++;
          else if (isLogged && !((unknown[output] >> lane) & 1)) suspect.unexplained++;
        });
      });
      await progress(done, suspects.length, "faults compared");
    }
  }
  return suspects.filter(({ explained }) => explained > 0).sort((a, b) => scoreOf(b) - scoreOf(a));
}
