import { logicModelOf } from "../../../core/circuit/logic-model.js";
import { Random } from "../../../core/math/random.js";
import { CycleSimulator } from "../../../core/simulation/cycle-simulator.js";
import { simulateProgram } from "../../../core/simulation/run-program.js";
import { shiftLogicOf } from "../../../core/simulation/shift-logic.js";
import { expandProgram } from "../../../core/model/program.js";
import { FEATURES, randomDesign } from "../../support/random-design.js";
import { run } from "../../support/run.js";
import { filesWith } from "../../support/small-design.js";

function onEveryGate(logic, program) {
  const simulator = new CycleSimulator(logic, program);
  return Array.from(expandProgram(program), (cycle, count) => {
    simulator.apply(cycle);
    const mismatches = simulator.mismatches(cycle, count);
    simulator.pulse(cycle);
    return mismatches;
  });
}

const brief = (cycles) => cycles.flat().map(({ cycle, output, found }) => [cycle, output, found]);

test.each([1, 2, 3, 4])("shifts of design %i give what all gates would give", async (seed) => {
  const { files, params } = randomDesign(seed, seed % 2 ? FEATURES : undefined);
  const settings = { ...params, effort: "low", verify: "none", vectors: false };
  const { netlist, program } = (await run("scan", filesWith(files), settings)).artifacts;
  const logic = logicModelOf(netlist);
  const shifts = program.steps.filter(({ kind }) => kind === "shift");
  expect(shiftLogicOf(logic, program, shifts).circuit.size).toBeLessThan(logic.circuit.size);

  // Expecting 0 shows an output's value. Each round inverts another input, in most of the shifts.
  const random = new Random(seed);
  for (let wrong = -1; wrong < program.inputs.length; wrong++) {
    const watched = program.outputs.map(() => random.below(2));
    const always = random.below(2);
    const steps = program.steps.slice(0, 12).map((step) => {
      const inverts = step.kind === "shift" && (always || random.below(4));
      return {
        ...step,
        inputs: step.inputs.map((value, pin) => (inverts && pin === wrong ? +!value : value)),
        expected: step.expected.map((value, pin) => (watched[pin] ? 0 : value)),
      };
    });
    const altered = { ...program, steps };
    const expected = brief(onEveryGate(logic, altered));
    expect(brief([...simulateProgram(logic, altered)])).toEqual(expected);
  }
});
