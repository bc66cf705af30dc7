import {
  EFFORTS,
  firstDetections,
  GATES_FOR_THREADS,
  generateTests,
  hookFillers,
  inTurn,
  JobPool,
  PatternBuilder,
} from "scanloom/sdk/atpg";
import type { EffortName, FillHook } from "scanloom/sdk/atpg";
import { allTargets, targetCount } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import type { PartialPatterns } from "../model/kernel-tests.js";
import type { Cones, Region } from "./cones.js";
import type { HeldInputs } from "./view.js";

export interface TestedKernel extends PartialPatterns {
  /** Positions among the outputs of the view. */
  readonly outputs: readonly number[];
  readonly depth: number;
}

export interface KernelGeneration {
  readonly cones: Cones;
  /** The inputs that all kernels hold. */
  readonly held: HeldInputs;
  /** By target of the view: set once a kernel's patterns detect it. */
  readonly detected: Uint8Array;
  /** Whether every pattern, of any kernel, must meet the constraints. */
  readonly constrained: boolean;
  /** Whether unscanned flip-flops keep their state from one pattern to the next. */
  readonly sequential: boolean;
  readonly effort: EffortName;
  readonly fillHook?: FillHook;
}

/** For a kernel with loops: the most clocks in one test, and the search that a fault may take. */
const SEQUENTIAL_EFFORTS = {
  low: { frames: 4, conflicts: 100 },
  normal: { frames: 8, conflicts: 300 },
  high: { frames: 32, conflicts: 3000 },
} as const;

/** Patterns for each region in turn, for the faults that those before it left. */
export async function testRegions(
  { cones, held, detected, constrained, sequential, effort, fillHook }: KernelGeneration,
  regions: readonly Region[],
  { seed, threads, progress }: Resources,
): Promise<TestedKernel[]> {
  const kernels: TestedKernel[] = [];
  for (const [index, region] of regions.entries()) {
    const isOpen = (target: number): boolean => !detected[target];
    const asWires = cones.extract(region, isOpen, constrained);
    // It takes the depth to set a state, as much again to see it, and a clock for each loop to act.
    const { conflicts, frames: mostFrames } = SEQUENTIAL_EFFORTS[effort];
    const frames =
      sequential && asWires.depth > 0 ? Math.min(mostFrames, 2 * asWires.depth + 2) : 1;
    const { problem, targets, inputs, outputs, depth } =
      frames > 1 ? cones.extract(region, isOpen, constrained, frames) : asWires;
    const columns = Array.from(
      problem.inputs,
      (_, at) => cones.view.inputs[inputs[at % inputs.length]],
    );
    if (targetCount(problem) === 0) continue;
    const report = (): Promise<void> => progress(index, regions.length, "kernels");
    const rows = await JobPool.use(
      problem,
      problem.circuit.size < GATES_FOR_THREADS ? 1 : threads,
      async (pool) => {
        const { patterns } = await generateTests({
          pool,
          effort:
            frames > 1
              ? { ...EFFORTS.low, packing: EFFORTS[effort].packing, conflicts }
              : EFFORTS[effort],
          random: new Random(seed, index),
          progress: report,
          fill: fillHook && inTurn(hookFillers(fillHook, columns)),
        });
        const first = await firstDetections(pool, patterns, allTargets(problem), report);
        first.forEach((pattern, target) => (detected[targets[target]] = Number(pattern >= 0)));
        return patterns.flatMap((test) =>
          Array.from({ length: frames }, (_, frame) =>
            test.subarray(frame * inputs.length, (frame + 1) * inputs.length),
          ),
        );
      },
    );
    if (rows.length === 0) continue;
    // A held port keeps its value by itself, but a flip-flop has to be loaded for every pattern.
    const selects = [...region.held].filter(
      ([input]) => !held.has(input) || cones.view.inputs[input].kind === "state",
    );
    kernels.push({
      columns: [...inputs, ...selects.map(([input]) => input)],
      rows: rows.map((row) => Uint8Array.from([...row, ...selects.map(([, value]) => value)])),
      outputs,
      depth,
    });
  }
  return kernels;
}

/** Values for the inputs that no kernel sets: the held ones, and whatever the constraints allow. */
export function backgroundOf(cones: Cones, held: HeldInputs): Uint8Array {
  const background = new Uint8Array(cones.view.inputs.length);
  for (const [input, value] of held) background[input] = value;
  const { problem, inputs } = cones.extract({ outputs: [], held }, () => false, true);
  if (problem.legal < 0) return background;
  const builder = new PatternBuilder(problem);
  if (builder.start(new Uint8Array(inputs.length)))
    builder.pattern().forEach((value, at) => (background[inputs[at]] = value));
  return background;
}
