import {
  claimsOf,
  classStatus,
  creditScanControls,
  firstDetections,
  gradeModes,
  JobPool,
  modelFaults,
  needsSimulation,
  proveUntestable,
  quickProof,
  scheduleModes,
  testMetrics,
  usefulThreads,
} from "scanloom/sdk/atpg";
import { allTargets } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import { ABORTED } from "scanloom/sdk/test";
import { unearnedClasses } from "./chain-credit.js";
import { withMasks } from "./masks.js";
import { creditProgram } from "./program-credit.js";

export default definePlugin({
  name: "grade-patterns",
  kind: "generator",
  summary: "Fault-simulate the patterns. A fault that they miss counts as aborted.",
  needs: ["netlist", "testModel", "architecture", "patterns"],
  uses: ["modes", "program"],
  provides: ["faults"],
  async run(context) {
    const model = context.get("testModel");
    const patterns = context.get("patterns");
    // A program that came with the patterns may compare less than it could, and lack a chain test.
    const program = context.find("program");
    if (needsSimulation(context, model)) {
      context.metrics({ patterns: patterns.patterns.length });
      return {
        faults: await gradeModes(
          context,
          program ?? scheduleModes(context, patterns),
          context.find("faults"),
        ),
      };
    }

    const { problem, rows } = program
      ? withMasks(model.problem, patterns.patterns)
      : { problem: model.problem, rows: patterns.patterns.map((pattern) => pattern.inputs) };
    const threads = usefulThreads(model, context.threads, rows.length);
    const first = await JobPool.use(problem, threads, (pool) =>
      firstDetections(pool, rows, allTargets(problem), context.progress),
    );
    // What a generator has proved still holds when a later step changes its patterns.
    const claims = claimsOf(model.faults, context.find("faults"));
    const status = classStatus(
      model,
      first,
      (target) => claims[model.targetClass[target]] !== ABORTED,
    );
    await proveUntestable(model, status, quickProof(context));
    const architecture = context.get("architecture");
    const simulated = program && (await creditProgram(context, program, status));
    if (program) {
      for (const each of await unearnedClasses(model, architecture, program, context.progress))
        status[each] = ABORTED;
    } else {
      await creditScanControls(model, architecture, status, context.progress, patterns);
    }
    let faults = modelFaults(model, status, first);
    if (simulated?.size) {
      const { faultClass } = faults;
      const firstPattern = faults.firstPattern.map(
        (pattern, fault) => simulated.get(faultClass[fault]) ?? pattern,
      );
      faults = { ...faults, firstPattern, sequential: true };
    }
    context.metrics(testMetrics(faults, patterns));
    return { faults };
  },
});
