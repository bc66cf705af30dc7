import { EFFORTS, generateTests, JobPool, relax, usefulThreads } from "scanloom/sdk/atpg";
import { buildTestModel } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import type { StepContext } from "scanloom/sdk/plugin";
import type { Column } from "scanloom/sdk/test";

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
  const model = buildTestModel(context.get("netlist"), {
    protocol,
    cells: [],
    outputs: [],
    flipFlopsAsPins: true,
  });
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
