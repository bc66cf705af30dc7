import { sumOf } from "scanloom/sdk/math";
import { cellOf, instanceCount, type Netlist } from "scanloom/sdk/netlist";
import { describeSite, DETECTED, siteOf, stepLength, UNTESTABLE } from "scanloom/sdk/test";
import type { FaultList, Program } from "scanloom/sdk/test";
import { accessOf } from "../model/flip-flops.js";
import { clocksForPatterns, type SelfTestPlan } from "../model/self-test.js";

/** The testable faults on the original design's cells, but for the clock, set and reset pins. */
export function functionalFaults(original: Netlist, netlist: Netlist, faults: FaultList): number[] {
  const { status } = faults;
  return [...status.keys()].filter((fault) => {
    const { instance, pin } = describeSite(netlist, siteOf(faults, fault));
    if (instance < 0 || instance >= instanceCount(original) || status[fault] === UNTESTABLE)
      return false;
    const bits = accessOf(cellOf(original, instance)) ?? [];
    return !bits.some(({ clock, clear, preset }) =>
      [clock, clear, preset].some((each) => each?.name === pin),
    );
  });
}

export function functionalMetrics(
  faults: FaultList,
  functional: readonly number[],
): Record<string, number> {
  const detected = functional.filter((fault) => faults.status[fault] === DETECTED).length;
  return {
    functionalFaults: functional.length,
    functionalDetected: detected,
    functionalCoverage:
      functional.length === 0 ? 100 : Math.floor((1e6 * detected) / functional.length) / 1e4,
  };
}

export type Curve = readonly (readonly [clock: number, percent: number])[];

const MAXIMUM_POINTS = 400;

function curveOf(clocks: readonly number[], total: number): Curve {
  const step = Math.ceil(clocks.length / MAXIMUM_POINTS);
  return [...Float64Array.from(clocks).sort()].flatMap((clock, index) =>
    (clocks.length - 1 - index) % step === 0 ? [[clock, (100 * (index + 1)) / total] as const] : [],
  );
}

/** The share of the kernels' testable faults whose effect has entered a signature register. */
export function exposureCurve(plan: SelfTestPlan): Curve {
  const clocks = plan.groups.flatMap(({ tests, firstSegment }) =>
    tests.flatMap(({ embedding, detections }) => {
      const first = plan.segments[firstSegment].start + clocksForPatterns(plan, embedding, 1);
      return [...detections].map((pattern) => first + pattern * embedding.latency);
    }),
  );
  const testable = sumOf(plan.groups, ({ tests }) => sumOf(tests, (test) => test.testable));
  return curveOf(clocks, testable);
}

/** The share of `functional` that has made the pass pin fall. */
export function detectionCurve(
  faults: FaultList,
  functional: readonly number[],
  { steps }: Program,
): Curve {
  const endOf = new Map<number, number>();
  let clock = 0;
  for (const step of steps) {
    clock += stepLength(step);
    // A failure shows in the last step of a segment; the run of the next has the same number.
    if (step.kind === "cycle" && step.repeat === 1) endOf.set(step.pattern ?? -1, clock);
  }
  const detected = functional.filter((fault) => faults.status[fault] === DETECTED);
  const clocks = detected.map((fault) => endOf.get(faults.firstPattern[fault]) ?? clock);
  return curveOf(clocks, functional.length);
}
