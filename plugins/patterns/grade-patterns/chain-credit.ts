/** A program from another tool may lack a chain test, so the credit for shifting must be earned. */
import { withShiftingCells } from "scanloom/sdk/atpg";
import { classShiftStatus, type TestModel } from "scanloom/sdk/circuit";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { undetectedByProgram } from "scanloom/sdk/simulation";
import { DETECTED, IMPLIED, type Architecture, type Program } from "scanloom/sdk/test";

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

  const shifting = withShiftingCells({ logic, faults }, architecture, (each) => !missed.has(each));
  const earned = classShiftStatus(logic, shifting, faults);
  return [...missed, ...having(IMPLIED).filter((each) => earned[each] !== IMPLIED)];
}
