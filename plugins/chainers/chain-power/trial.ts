import { EFFORTS } from "../../../core/compute/atpg/effort.js";
import { generateTests } from "../../../core/compute/atpg/generate.js";
import { JobPool } from "../../../core/compute/atpg/job-pool.js";
import { relax } from "../../../core/compute/atpg/relax.js";
import { Random } from "../../../core/compute/random.js";
import { usefulThreads } from "../../../core/compute/test-model/grade.js";
import { buildTestModel } from "../../../core/compute/test-model/test-model.js";
import type { StepContext } from "../../../core/engine/plugin.js";
import { X } from "../../../core/model/logic.js";
import type { Column } from "../../../core/model/patterns.js";

/** Patterns with X wherever no fault needs a value. */
export interface Cubes {
  readonly columns: readonly Column[];
  readonly rows: readonly Uint8Array[];
}

/**
 * Quick stuck-at patterns for the design with its flip-flops as pins. The final patterns will be
 * others, but the same logic makes them need much the same flip-flops together.
 */
export function trialCubes(context: StepContext<"netlist" | "rules">): Promise<Cubes> {
  const { protocol } = context.get("rules");
  const model = buildTestModel(
    context.get("netlist"),
    { protocol, cells: [], outputs: [], flipFlopsAsPins: true },
    "none",
  );
  return JobPool.use(model.problem, usefulThreads(model, context.threads), async (pool) => {
    const { progress, seed } = context;
    const run = { pool, effort: EFFORTS.low, random: new Random(seed), progress };
    const { patterns } = await generateTests(run);
    const { cares } = await relax(pool, patterns, progress, (_, original) => original);
    const rows = patterns.map((values, row) =>
      values.map((value, at) => (cares[row][at] ? value : X)),
    );
    return { columns: model.inputs, rows };
  });
}
