/** The part of a program that the chip runs by itself. */
import {
  ABORTED,
  DETECTED,
  IMPLIED,
  modePrograms,
  type FaultList,
  type Program,
} from "scanloom/sdk/test";

export const SELF_TEST_MODE = "self-test";

/** Where a program runs several modes: the self-test's part, and the faults as if that were all. */
export function selfTestAlone(
  whole: Program,
  faults?: FaultList,
): { program: Program; faults?: FaultList } {
  const program = new Map(modePrograms(whole)).get(SELF_TEST_MODE);
  if (!program || !faults) return { program: program ?? whole, faults };
  const own = new Set(program.steps.map((step) => step.kind === "cycle" && step.pattern));
  const status = faults.status.map((each, fault) =>
    each === IMPLIED || (each === DETECTED && !own.has(faults.firstPattern[fault]))
      ? ABORTED
      : each,
  );
  return { program, faults: { ...faults, status } };
}
