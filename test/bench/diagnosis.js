/** Injects 200 random detected faults in the cycle simulator, and diagnoses each from its failures. */
import { join } from "node:path";
import { runRecipe } from "../../dist/core/index.js";
import { failingColumns } from "../../dist/plugins/patterns/diagnose-log/diagnose.js";
import { scoreOf } from "../../dist/plugins/patterns/diagnose-log/defects.js";
import { rankSuspects } from "../../dist/plugins/patterns/diagnose-log/rank.js";
import { failuresOf, injectedClasses } from "./support/failures.js";
import { benchFile, printHeader, printRow, scratch } from "./support/measure.js";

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
    const { testModel, architecture, patterns } = artifacts;
    const classes = injectedClasses(artifacts);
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
      ...counts.slice(0, 3).map((count) => `${(100 * count) / classes.length}%`),
      (counts[3] / classes.length).toFixed(2),
    );
  }
}
