import { trialCubes } from "scanloom/sdk/atpg";
import { buildTestModel } from "scanloom/sdk/circuit";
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
export async function activityCubes(context: StepContext<"netlist" | "rules">): Promise<Cubes> {
  const { protocol } = context.get("rules");
  const model = buildTestModel(context.get("netlist"), {
    protocol,
    cells: [],
    outputs: [],
    flipFlopsAsPins: true,
  });
  return { columns: model.inputs, rows: (await trialCubes(model.problem, context)).cubes };
}
