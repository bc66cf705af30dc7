/** Injects 200 random detected faults in the cycle simulator, and diagnoses each from its failures. */
import { join } from "node:path";
import { Random } from "../../dist/core/math/random.js";
import { simulateFaults } from "../../dist/core/simulation/run-program.js";
import { LANES } from "../../dist/core/simulation/cycle-simulator.js";
import { runRecipe } from "../../dist/core/index.js";
import { expandProgram } from "../../dist/core/model/program.js";
import { failingColumns } from "../../dist/plugins/patterns/diagnose-log/diagnose.js";
import { rankSuspects, scoreOf } from "../../dist/plugins/patterns/diagnose-log/rank.js";
import { benchFile, printHeader, printRow, scratch } from "./support/measure.js";

const INJECTED = 200;

/** For each class of faults, what a tester would log. */
function failuresOf({ testModel, program }, classes) {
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

export default async function ({ data }) {
  printHeader(
    "Circuit",
    "True class has rank 1",
    "And is listed first",
    "And is alone there",
    "Mean classes of rank 1",
  );
  for (const circuit of ["s5378", "s38417"]) {
    const request = {
      recipe: "scan",
      files: [benchFile(data, circuit)],
      params: { maxLength: 20 },
    };
    const { artifacts } = await runRecipe({ ...request, out: join(scratch, "diagnosis") });
    const { testModel, architecture, faults, patterns } = artifacts;
    const detected = faults.faultClass.filter((_, fault) => faults.firstPattern[fault] >= 0);
    const random = new Random(1);
    const classes = Array.from({ length: INJECTED }, () => detected[random.below(detected.length)]);
    const counts = [0, 0, 0, 0];
    failuresOf(artifacts, classes).forEach((failures, index) => {
      const failing = failingColumns(testModel, architecture, failures);
      const suspects = rankSuspects(testModel, patterns.patterns, failing);
      const best = suspects.filter((each) => scoreOf(each) === scoreOf(suspects[0]));
      const place = best.findIndex(
        ({ target }) => testModel.targetClass[target] === classes[index],
      );
      [place >= 0, place === 0, place === 0 && best.length === 1, best.length].forEach(
        (add, at) => (counts[at] += add),
      );
    });
    printRow(
      circuit,
      ...counts.slice(0, 3).map((count) => `${(100 * count) / INJECTED}%`),
      (counts[3] / INJECTED).toFixed(2),
    );
  }
}
