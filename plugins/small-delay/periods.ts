/** The time that the tester gives a path, from the pulse that launches it. */
import { capturePeriodsOf, type LogicModel } from "scanloom/sdk/circuit";
import { mostOf } from "scanloom/sdk/math";
import type { Architecture } from "scanloom/sdk/test";
import type { Constraints } from "scanloom/sdk/timing";

/** Outputs are compared this far into the shortest period, just before the pulse that captures. */
const STROBE_SHARE = 0.95;

export interface Periods {
  /** That of a flip-flop's clock pin. */
  ofInstance(instance: number): number;
  readonly strobeNs: number;
}

/** A clock pin has the period of its slowest flip-flop; with `inStep`, all pins have the slowest. */
export function periodsOf(
  logic: LogicModel,
  { protocol, cells }: Architecture,
  constraints: Constraints | undefined,
  usualNs: number,
  inStep: boolean,
): Periods {
  const domains = constraints ? capturePeriodsOf(logic, protocol, constraints) : [];
  const own = domains.map((periods) => mostOf(periods, (each) => each ?? usualNs));
  const slowestNs = mostOf(own, (each) => each) || usualNs;
  const byPort = new Map(
    protocol.clocks.map(({ port }, clock) => [port, (!inStep && own[clock]) || slowestNs]),
  );
  const byInstance = new Map(cells.map(({ instance, clock }) => [instance, byPort.get(clock)]));
  return {
    ofInstance: (instance) => byInstance.get(instance) ?? slowestNs,
    strobeNs: STROBE_SHARE * Math.min(slowestNs, ...byPort.values()),
  };
}
