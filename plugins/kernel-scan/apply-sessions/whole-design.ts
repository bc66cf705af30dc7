/** The start of the program: the chain test, and patterns of the whole design for what the sessions miss. */
import { generateForModel, hookFillers, inTurn, scheduleScan } from "scanloom/sdk/atpg";
import type { EffortName } from "scanloom/sdk/atpg";
import { allTargets, buildTestModel, withTargets, type TestModel } from "scanloom/sdk/circuit";
import type { Resources } from "scanloom/sdk/plugin";
import { DETECTED } from "scanloom/sdk/test";
import type { Opening } from "../model/kernel-tests.js";
import type { KernelDesign } from "./session-steps.js";

/** The model in which all classes of faults but some count as detected. */
function withOpenClasses(model: TestModel, open: ReadonlySet<number>): TestModel {
  const kept = allTargets(model.problem).filter((target) => open.has(model.targetClass[target]));
  const shiftStatus = model.shiftStatus.slice();
  for (const each of model.targetClass) if (!open.has(each)) shiftStatus[each] = DETECTED;
  return {
    ...model,
    shiftStatus,
    problem: withTargets(model.problem, kept),
    targetClass: kept.map((target) => model.targetClass[target]),
  };
}

/**
 * `missed` says which of some classes of faults the sessions do not detect. Without it the result
 * is the whole test of the recipe `scan`.
 */
export async function fullScanOpening(
  { netlist, architecture, fillHook }: Pick<KernelDesign, "netlist" | "architecture" | "fillHook">,
  effort: EffortName,
  resources: Resources,
  missed?: (faultClasses: readonly number[]) => Promise<number[]>,
): Promise<Opening> {
  const model = buildTestModel(netlist, architecture);
  const rest = missed
    ? withOpenClasses(model, new Set(await missed([...model.targetClass])))
    : model;
  const fill = inTurn(hookFillers(fillHook, model.inputs));
  const { faults, patterns } = await generateForModel(rest, effort, resources, fill);
  const scheduled = scheduleScan(netlist, architecture, patterns);
  return { ...scheduled, patterns: patterns.patterns.length, faults };
}
