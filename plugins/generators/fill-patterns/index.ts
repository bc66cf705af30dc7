import { JobPool } from "../../../core/compute/atpg/job-pool.js";
import { firstDetections } from "../../../core/compute/atpg/grading.js";
import { relax } from "../../../core/compute/atpg/relax.js";
import { allTargets } from "../../../core/compute/faults/problem.js";
import {
  patternSetOf,
  testMetrics,
  usefulThreads,
} from "../../../core/compute/test-model/grade.js";
import { definePlugin } from "../../../core/engine/plugin.js";
import { DETECTED } from "../../../core/model/faults.js";
import { X } from "../../../core/model/logic.js";
import { fillerFor, shiftTransitions } from "../../../core/compute/scan/fill.js";

export default definePlugin({
  name: "fill-patterns",
  kind: "generator",
  summary: "Find the bits of each pattern that no fault needs, and fill them anew.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      fill: {
        enum: ["random", "low-power", "zero", "one"],
        default: "random",
        description:
          "`low-power` repeats the neighbouring bit of the chain. `random` keeps the generator's bits.",
      },
      relax: {
        type: "boolean",
        default: false,
        description: "Mark the don't-cares even if nothing refills them.",
      },
    },
  },
  needs: ["testModel", "architecture", "faults", "patterns"],
  provides: ["faults", "patterns"],
  async run(context, options) {
    const model = context.get("testModel");
    const architecture = context.get("architecture");
    let faults = context.get("faults");
    let patterns = context.get("patterns");
    const hook = context.hooks.fillPattern;
    if (options.fill !== "random" || options.relax || hook.isUsed()) {
      await JobPool.use(model.problem, usefulThreads(model, context.threads), async (pool) => {
        const fill = fillerFor(options.fill, model.inputs, architecture);
        const originals = patterns.patterns.map((pattern) => pattern.inputs);
        const { filled, cares } = await relax(
          pool,
          originals,
          context.progress,
          (cube, original) => {
            const values = cube.slice();
            hook.call(values, model.inputs);
            // A tap may fill don't-cares, but not change a bit that a fault needs.
            return fill(
              cube.map((value, index) => (value === X ? Math.min(X, values[index]) : value)),
              original,
            );
          },
        );
        const first = await firstDetections(
          pool,
          filled,
          allTargets(model.problem),
          context.progress,
        );
        const firstOfClass = new Map(
          [...model.targetClass].map((faultClass, target) => [faultClass, first[target]]),
        );
        const firstPattern = faults.faultClass.map(
          (faultClass) => firstOfClass.get(faultClass) ?? -1,
        );
        if (firstPattern.some((pattern, fault) => pattern < 0 && faults.firstPattern[fault] >= 0)) {
          throw new Error("Filling the patterns lost a fault.");
        }
        faults = {
          ...faults,
          firstPattern,
          status: faults.status.map((status, fault) =>
            firstPattern[fault] < 0 ? status : DETECTED,
          ),
        };
        const set = patternSetOf(model, filled);
        patterns = {
          ...set,
          patterns: set.patterns.map((pattern, index) => ({ ...pattern, care: cares[index] })),
        };
        const careBits = cares.reduce(
          (sum, care) => sum + care.reduce((count, bit) => count + bit, 0),
          0,
        );
        context.metrics({ ...testMetrics(faults, patterns), careBits });
      });
    }
    if (architecture.cells.length > 0)
      context.metrics({ shiftTransitions: shiftTransitions(patterns, architecture) });
    return { faults, patterns };
  },
});
