/** Chips with a fault, for diagnosis. */
import { Random } from "../../../dist/core/math/random.js";
import { expandProgram } from "../../../dist/core/model/program.js";
import { LANES } from "../../../dist/core/simulation/cycle-simulator.js";
import { simulateFaults } from "../../../dist/core/simulation/run-program.js";

const INJECTED = 200;

/** For each class of faults, what a tester would log. */
export function failuresOf({ testModel, program }, classes) {
  const { gate, slot, stuck } = testModel.faults.classes;
  const logs = classes.map(() => []);
  for (let first = 0; first < classes.length; first += LANES) {
    const lines = classes
      .slice(first, first + LANES)
      .map((each) => ({ gate: gate[each], slot: slot[each], stuck: stuck[each] }));
    const cycles = expandProgram(program);
    for (const failing of simulateFaults(testModel.logic, program, lines, {})) {
      const { step, offset } = cycles.next().value;
      failing.forEach((lanes, output) => {
        for (let lane = 0; lanes !== 0 && lane < LANES; lane++) {
          if ((lanes >> lane) & 1)
            logs[first + lane].push({ step, offset, port: program.outputs[output] });
        }
      });
    }
  }
  return logs;
}

/** The classes of random faults that a pattern detects. */
export function injectedClasses({ faults }) {
  const detected = faults.faultClass.filter((_, fault) => faults.firstPattern[fault] >= 0);
  const random = new Random(1);
  return Array.from({ length: INJECTED }, () => detected[random.below(detected.length)]);
}
