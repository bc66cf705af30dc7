/** When things happen within a tester cycle. The testbench, the STIL and the SDC all follow it. */
import { mostOf } from "scanloom/sdk/math";
import { DftError, optionsOf } from "scanloom/sdk/plugin";
import type { Program } from "scanloom/sdk/test";
import type { Constraints } from "scanloom/sdk/timing";

const DEFAULT_PERIOD_NS = 10;
const DEFAULT_SHIFT_PERIOD_NS = 100;

export const PERIOD_OPTIONS = optionsOf({
  capturePeriodNs: {
    type: "number",
    exclusiveMinimum: 0,
    description: "From launch to capture; by default the SDC's slowest port clock, or 10.",
  },
  shiftPeriodNs: {
    type: "number",
    exclusiveMinimum: 0,
    description: "The length of a tester cycle; by default 100, or two capture periods if longer.",
  },
});

export interface Periods {
  readonly capturePeriodNs: number;
  readonly shiftPeriodNs: number;
}

export function choosePeriods(given: Partial<Periods>, constraints?: Constraints): Periods {
  const portClocks = constraints?.clocks.filter((clock) => clock.ports.length > 0) ?? [];
  const slowestNs = mostOf(portClocks, (clock) => clock.periodNs);
  const capturePeriodNs = given.capturePeriodNs ?? (slowestNs || DEFAULT_PERIOD_NS);
  const shiftPeriodNs =
    given.shiftPeriodNs ?? Math.max(DEFAULT_SHIFT_PERIOD_NS, 2 * capturePeriodNs);
  return { capturePeriodNs, shiftPeriodNs };
}

/** An instant, as multiples of the shift period and of the clock period. */
export type Instant = readonly [shiftPeriods: number, periods: number];

/**
 * Every cycle lasts one shift period and applies its inputs at the start. A launch pulses late and
 * the capture after it early, which leaves one clock period between the two.
 */
export const CYCLE_SHAPES = {
  slow: { strobe: [0.4, 0], lead: [0.5, 0], trail: [0.75, 0] },
  launch: { strobe: [0.4, 0], lead: [1, -0.6], trail: [1, -0.1] },
  capture: { strobe: [0, 0.35], lead: [0, 0.4], trail: [0, 0.9] },
} as const satisfies Record<string, Record<string, Instant>>;

export type CycleShape = keyof typeof CYCLE_SHAPES;

export function instantNs([shiftPeriods, periods]: Instant, given: Periods): number {
  return Number((shiftPeriods * given.shiftPeriodNs + periods * given.capturePeriodNs).toFixed(6));
}

/** The shape of each step of the program. */
export function stepShapes({ steps }: Program, periods: Periods): CycleShape[] {
  const purposes = steps.map((step) => (step.kind === "cycle" ? step.purpose : "shift"));
  if (purposes.includes("launch") && periods.shiftPeriodNs < 2 * periods.capturePeriodNs) {
    throw new DftError("bad-period", {
      message: `a shift period of ${periods.shiftPeriodNs} ns is less than two clock periods of ${periods.capturePeriodNs} ns.`,
      hint: "Raise `shiftPeriodNs` or lower `capturePeriodNs`.",
    });
  }
  return purposes.map((purpose, index) => {
    if (purpose === "launch") return "launch";
    return purpose === "capture" && purposes[index - 1] === "launch" ? "capture" : "slow";
  });
}
