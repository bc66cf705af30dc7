/** The part of a program that the chip runs by itself. */
import { mostOf } from "scanloom/sdk/math";
import {
  ABORTED,
  DETECTED,
  IMPLIED,
  modePrograms,
  type FaultList,
  type Mode,
  type Program,
  type ProgramStep,
} from "scanloom/sdk/test";

export const SELF_TEST_MODE = "self-test";

/** A program that a step has changed no longer lists its modes. A top-up is then its last pattern. */
function withoutTopUp(whole: Program, modes: readonly Mode[]): Program | undefined {
  if (!modes.some(({ checksHardware }) => checksHardware)) return undefined;
  const patternOf = (step: ProgramStep): number =>
    step.kind === "cycle" ? (step.pattern ?? 0) : 0;
  const last = mostOf(whole.steps, patternOf);
  return { ...whole, steps: whole.steps.filter((step) => patternOf(step) < last) };
}

/** Where a program runs several modes: the self-test's part, and the faults as if that were all. */
export function selfTestAlone(
  whole: Program,
  modes: readonly Mode[],
  faults?: FaultList,
): { program: Program; faults?: FaultList } {
  const program = new Map(modePrograms(whole)).get(SELF_TEST_MODE) ?? withoutTopUp(whole, modes);
  if (!program || !faults) return { program: program ?? whole, faults };
  const own = new Set(program.steps.map((step) => step.kind === "cycle" && step.pattern));
  const status = faults.status.map((each, fault) =>
    each === IMPLIED || (each === DETECTED && !own.has(faults.firstPattern[fault]))
      ? ABORTED
      : each,
  );
  return { program, faults: { ...faults, status } };
}
