/** When things happen within a tester cycle. The testbench, the STIL and the SDC all follow it. */
import { logicModelOf, testPeriodsOf, usualPeriodNs } from "scanloom/sdk/circuit";
import { mostOf } from "scanloom/sdk/math";
import { counted, DftError, optionsOf, type StepContext } from "scanloom/sdk/plugin";
import { freeClocksOf, isLaunch, type Program, type Protocol } from "scanloom/sdk/test";

type ArtifactFinder = Pick<StepContext<never>, "find">;

const DEFAULT_PERIOD_NS = 10;
const DEFAULT_SHIFT_PERIOD_NS = 100;

export const PERIOD_OPTIONS = optionsOf({
  capturePeriodNs: {
    type: "number",
    exclusiveMinimum: 0,
    description:
      "From launch to capture, for all clocks; by default each has its period from the SDC, or 10.",
  },
  shiftPeriodNs: {
    type: "number",
    exclusiveMinimum: 0,
    description: "The length of a tester cycle; by default 100, or two capture periods if longer.",
  },
});

export interface Periods {
  /** That of the slowest clock. */
  readonly capturePeriodNs: number;
  readonly shiftPeriodNs: number;
  /** By port: the share of that period that a clock takes from launch to capture, where it is less than all. */
  readonly shares: ReadonlyMap<string, number>;
  /** By its source, the period of each clock that runs freely. */
  readonly free?: ReadonlyMap<string, number>;
}

export type GivenPeriods = Partial<Omit<Periods, "shares" | "free">>;

/** The scan enables that are still on in some launch. */
export function lateEnables({ scanEnables }: Protocol, { steps, inputs }: Program): string[] {
  const launches = steps.filter(isLaunch);
  return [...scanEnables].flatMap(([port, level]) =>
    launches.some((step) => step.inputs[inputs.indexOf(port)] === level) ? port : [],
  );
}

/** `warn` is told if some flip-flops are not tested at their own speed. */
export function choosePeriods(
  given: GivenPeriods,
  context: ArtifactFinder,
  warn?: (message: string) => void,
): Periods {
  const [constraints, program] = [context.find("constraints"), context.find("program")];
  const [netlist, protocol] = [context.find("netlist"), context.find("architecture")?.protocol];
  const usualNs = given.capturePeriodNs ?? usualPeriodNs(constraints, DEFAULT_PERIOD_NS);
  const hasOwn =
    constraints && given.capturePeriodNs === undefined && program?.steps.some(isLaunch);
  // In a launch on shift the chains cross from clock to clock, so all must pulse together.
  const areInStep = Boolean(protocol && program && lateEnables(protocol, program).length > 0);
  const own =
    hasOwn && netlist && protocol
      ? testPeriodsOf(logicModelOf(netlist), protocol, constraints, usualNs, areInStep)
      : undefined;
  const capturePeriodNs = own?.slowestNs ?? usualNs;
  const shares = new Map<string, number>();
  for (const [port, { periodNs, faster }] of own?.ofClocks ?? []) {
    if (periodNs < capturePeriodNs) shares.set(port, periodNs / capturePeriodNs);
    if (faster.length === 0) continue;
    const reason = areInStep
      ? "a launch on shift pulses all clocks together"
      : "the pin also clocks slower ones";
    warn?.(
      `${port} captures after ${periodNs} ns, since ${reason}. That is below the speed of ${counted(faster.length, "flip-flop")}, whose period is ${mostOf(faster, (each) => each)} ns or less.`,
    );
  }
  const free = new Map(
    freeClocksOf(protocol ?? {}).map(({ source, periodNs = capturePeriodNs }) => [
      source,
      periodNs,
    ]),
  );
  const slowestNs = Math.max(capturePeriodNs, ...free.values());
  const shiftPeriodNs = given.shiftPeriodNs ?? Math.max(DEFAULT_SHIFT_PERIOD_NS, 2 * slowestNs);
  return { capturePeriodNs, shiftPeriodNs, shares, free };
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

/** The instant for the clock on a port; without one, for the fastest clock, before whose capture the outputs are compared. */
export function instantOf([shifts, periods]: Instant, { shares }: Periods, port?: string): Instant {
  const share = port === undefined ? Math.min(1, ...shares.values()) : (shares.get(port) ?? 1);
  return [shifts, periods * share];
}

export function instantNs([shiftPeriods, periods]: Instant, given: Periods): number {
  return Number((shiftPeriods * given.shiftPeriodNs + periods * given.capturePeriodNs).toFixed(6));
}

/** The shape of each step of the program. */
export function stepShapes({ steps }: Program, periods: Periods): CycleShape[] {
  const purposes = steps.map((step) => (step.kind === "cycle" ? step.purpose : "shift"));
  const slowestNs = Math.max(periods.capturePeriodNs, ...(periods.free?.values() ?? []));
  if (purposes.includes("launch") && periods.shiftPeriodNs < 2 * slowestNs) {
    throw new DftError("bad-period", {
      message: `a shift period of ${periods.shiftPeriodNs} ns is less than two clock periods of ${slowestNs} ns.`,
      hint: "Raise `shiftPeriodNs` or lower `capturePeriodNs`.",
    });
  }
  return purposes.map((purpose, index) => {
    if (purpose === "launch") return "launch";
    return purpose === "capture" && purposes[index - 1] === "launch" ? "capture" : "slow";
  });
}
