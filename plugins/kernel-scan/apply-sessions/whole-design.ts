/** The start of the program: the chain test, and patterns of the whole design for what the sessions miss. */
import { generateForModel, hookFillers, inTurn, scheduleScan } from "scanloom/sdk/atpg";
import type { EffortName } from "scanloom/sdk/atpg";
import { allTargets, buildTestModel, withTargets } from "scanloom/sdk/circuit";
import type { Resources } from "scanloom/sdk/plugin";
import { DETECTED, type FaultList, type ProgramStep } from "scanloom/sdk/test";
import type { KernelDesign } from "./session-steps.js";

export interface Opening {
  /** From the setup to a shift that unloads every chain in full. */
  readonly steps: readonly ProgramStep[];
  readonly patterns: number;
  readonly chainTestCycles: number;
  /** Which faults have no test; the rest is for a simulation of the program to say. */
  readonly faults: FaultList;
}

/** `missed` says which of some classes of faults the sessions do not detect. */
export async function fullScanOpening(
  { netlist, architecture, fillHook }: KernelDesign,
  missed: (faultClasses: readonly number[]) => Promise<number[]>,
  effort: EffortName,
  resources: Resources,
): Promise<Opening> {
  const model = buildTestModel(netlist, architecture);
  const open = new Set(await missed([...model.targetClass]));
  const kept = allTargets(model.problem).filter((target) => open.has(model.targetClass[target]));
  const shiftStatus = model.shiftStatus.slice();
  for (const each of model.targetClass) if (!open.has(each)) shiftStatus[each] = DETECTED;
  const rest = {
    ...model,
    shiftStatus,
    problem: withTargets(model.problem, kept),
    targetClass: kept.map((target) => model.targetClass[target]),
  };
  const fill = inTurn(hookFillers(fillHook, model.inputs));
  const { faults, patterns } = await generateForModel(rest, effort, resources, fill);
  const { program, chainTestCycles } = scheduleScan(netlist, architecture, patterns);
  return { steps: program.steps, patterns: patterns.patterns.length, chainTestCycles, faults };
}
