import { Random } from "scanloom/sdk/math";
import { definePlugin } from "scanloom/sdk/plugin";
import type { Pattern, PatternSet } from "scanloom/sdk/test";
import { coveragePercent, totalWeight, type DelayTest } from "../delay-tests.js";
import { solverFor } from "../pair-solver.js";
import { packTests } from "./pack.js";
import { pathTable } from "./table.js";

export default definePlugin({
  name: "launch-pairs",
  kind: "generator",
  summary: "Pack the path-delay tests that the built chains can launch into patterns.",
  needs: ["netlist", "architecture", "delayTests"],
  provides: ["patterns", "delayTests"],
  decides: ["patterns"],
  refuses: {
    compression: "loads every scan cell by itself",
    "clock controllers": "launches on shift, which a controller cannot",
  },
  writes: ["paths.tsv"],
  async run(context) {
    const netlist = context.get("netlist");
    const delay = context.get("delayTests");
    const testable = delay.tests.filter(({ kind }) => kind === "capture" || kind === "shift");
    const random = new Random(context.seed);
    const patterns: Pattern[] = [];
    const patternOf = new Map<DelayTest, number>();
    let columns: Pick<PatternSet, "inputs" | "outputs"> = { inputs: [], outputs: [] };
    for (const launch of ["capture", "shift"] as const) {
      const tests = testable.filter(
        (test) => !patternOf.has(test) && [launch, "capture"].includes(test.kind),
      );
      if (tests.length === 0) continue;
      const solver = solverFor(netlist, context.get("architecture"), launch, { ...delay, tests });
      columns = solver.columns;
      for (const { pattern, applied } of packTests(solver, tests, random)) {
        for (const test of applied) patternOf.set(test, patterns.length);
        patterns.push(pattern);
        await context.progress(patternOf.size, testable.length, "paths");
      }
    }

    const coverage = (among: readonly DelayTest[]): number =>
      coveragePercent(totalWeight(among.filter((test) => patternOf.has(test))), totalWeight(among));
    context.metrics({
      patterns: patterns.length,
      coveredTests: patternOf.size,
      scanCoverage: coverage(testable.filter(({ kind }) => kind === "shift")),
      pathCoverage: coverage(delay.tests.filter(({ kind }) => kind !== "untestable")),
    });
    const tests = delay.tests.map((test) => ({ ...test, pattern: patternOf.get(test) }));
    await context.write("paths.tsv", pathTable(netlist, tests, patterns));
    return { patterns: { launch: "shift", ...columns, patterns }, delayTests: { ...delay, tests } };
  },
});
