/** A program from another tool may lack a chain test, so the credit for shifting must be earned. */
import { classShiftStatus, type TestModel } from "scanloom/sdk/circuit";
import { cellOf, pinIndex } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { undetectedByProgram } from "scanloom/sdk/simulation";
import { DETECTED, IMPLIED, siteOf, type Architecture, type Program } from "scanloom/sdk/test";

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
  const missedSites = new Set<number>();
  faults.faultClass.forEach(
    (each, fault) => missed.has(each) && missedSites.add(siteOf(faults, fault)),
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
