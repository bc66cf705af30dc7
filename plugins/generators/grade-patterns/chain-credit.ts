/** A program from another tool may lack a chain test, so the credit for shifting must be earned. */
import type { ProgressReporter } from "../../../core/compute/atpg/job-pool.js";
import { undetectedByProgram } from "../../../core/compute/simulation/run-program.js";
import { classShiftStatus } from "../../../core/compute/test-model/shift-faults.js";
import type { TestModel } from "../../../core/compute/test-model/test-model.js";
import type { Architecture } from "../../../core/model/architecture.js";
import { DETECTED, IMPLIED } from "../../../core/model/faults.js";
import { pinIndex } from "../../../core/model/library.js";
import { cellOf } from "../../../core/model/netlist.js";
import type { Program } from "../../../core/model/program.js";

/**
 * The classes that a chain test would cover and this program does not: those on a scan path that
 * it misses in simulation, and those implied only by cells that it does not show to shift.
 */
export async function unearnedClasses(
  { logic, faults, shiftStatus }: TestModel,
  architecture: Architecture,
  program: Program,
  progress: ProgressReporter,
): Promise<number[]> {
  const having = (status: number): number[] =>
    [...shiftStatus.keys()].filter((each) => shiftStatus[each] === status);
  const onPaths = having(DETECTED);
  const { gate, slot, stuck } = faults.classes;
  const lines = onPaths.map((each) => ({ gate: gate[each], slot: slot[each], stuck: stuck[each] }));
  const undetected = await undetectedByProgram(logic, program, lines, { progress });
  const missed = new Set(undetected.map((index) => onPaths[index]));
  if (missed.size === 0) return [];

  // A cell that does not shift looks like one whose scan input is stuck.
  const missedSites = new Set(
    faults.sites.filter((_, site) =>
      [0, 1].some((value) => missed.has(faults.faultClass[2 * site + value])),
    ),
  );
  const { netlist } = logic;
  const unseen = new Set<number>();
  for (const { instance, inPin } of architecture.cells) {
    const pin = pinIndex(cellOf(netlist, instance), inPin);
    if (pin >= 0 && missedSites.has(netlist.pinStart[instance] + pin)) unseen.add(instance);
  }
  const cells = architecture.cells.filter(({ instance }) => !unseen.has(instance));
  const earned = classShiftStatus(logic, { ...architecture, cells }, faults);
  return [...missed, ...having(IMPLIED).filter((each) => earned[each] !== IMPLIED)];
}
