/** The design under plain full scan, on which hardware is tried out before any of it is built. */
import { withRun } from "../atpg/driver/views.js";
import { EFFORTS } from "../atpg/effort.js";
import { generateTests } from "../atpg/generate.js";
import { relax } from "../atpg/relax.js";
import type { TestProblem } from "../circuit/faults/problem.js";
import { buildTestModel, type TestModel } from "../circuit/test-model/test-model.js";
import { insertOneChain } from "../hardware/one-chain.js";
import type { Library } from "../model/library.js";
import { X } from "../model/logic.js";
import type { Netlist } from "../model/netlist.js";
import type { Column } from "../model/patterns.js";
import type { ScanElement } from "../model/scan-plan.js";
import type { Protocol } from "../model/test-rules.js";
import type { Resources } from "../resources.js";

/** The selected flip-flops on one chain, as a test model. */
export interface Trial {
  readonly model: TestModel;
  /** By element: the columns of its bits in a pattern, and in a response. */
  readonly inputColumns: readonly (readonly number[])[];
  readonly outputColumns: readonly (readonly number[])[];
}

function columnsOf(elements: readonly ScanElement[], columns: readonly Column[]): number[][] {
  const byInstance = new Map(elements.map(({ instance }) => [instance, [] as number[]]));
  columns.forEach((column, index) => {
    if (column.kind === "state") byInstance.get(column.instance)?.push(index);
  });
  return [...byInstance.values()];
}

export function trialOf(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  elements: readonly ScanElement[],
): Trial {
  const { netlist, architecture } = insertOneChain(original, library, protocol, elements);
  const model = buildTestModel(netlist, architecture);
  return {
    model,
    inputColumns: columnsOf(elements, model.inputs),
    outputColumns: columnsOf(elements, model.outputs),
  };
}

/** A quick complete test set, and the same with X wherever no fault needs a value. */
export function trialCubes(
  problem: TestProblem,
  resources: Resources,
): Promise<{ patterns: Uint8Array[]; cubes: Uint8Array[] }> {
  return withRun(problem, EFFORTS.low, resources, async (run) => {
    const { patterns } = await generateTests(run);
    const { cares } = await relax(run.pool, patterns, run.progress, (_, original) => original);
    const cubes = patterns.map((values, row) =>
      values.map((value, column) => (cares[row][column] ? value : X)),
    );
    return { patterns, cubes };
  });
}
