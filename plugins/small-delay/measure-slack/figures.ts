/** From the tested slack of each line to the figures of a pattern set. */
import { mostOf, sumOf } from "scanloom/sdk/math";
import { DETECTED, effectOf, siteOf, type FaultList } from "scanloom/sdk/test";
import type { TimedTest } from "../timed-test.js";

/** A detected fault on a timed path. */
export interface TimedFault {
  readonly site: number;
  /** The value that it is slow to leave. */
  readonly value: number;
  readonly line: number;
  readonly isCritical: boolean;
  /** Of the paths through it, sensitisable or not. */
  readonly leastSlackNs: number;
  readonly mostSlackNs: number;
  readonly longestNs: number;
}

export function timedFaultsOf(
  { graph, least, isCritical }: TimedTest,
  list: FaultList,
): TimedFault[] {
  const negatedSlackNs = graph.sweep((end) => end.periodNs, -1).slackNs;
  const negatedDelayNs = graph.sweep(() => 0).slackNs;
  const faults = new Map<number, TimedFault>();
  list.status.forEach((status, fault) => {
    if (status !== DETECTED) return;
    const [site, { value }] = [siteOf(list, fault), effectOf(list, fault)];
    const line = graph.lineOfFault(site, value);
    if (!(least.slackNs[line] < Infinity)) return;
    faults.set(line, {
      site,
      value,
      line,
      isCritical: isCritical[line] === 1,
      leastSlackNs: least.slackNs[line],
      mostSlackNs: -negatedSlackNs[line],
      longestNs: -negatedDelayNs[line],
    });
  });
  return [...faults.values()];
}

/** A fault that shows only along several paths at once is taken to show along its shortest. */
export function untestedNs(fault: TimedFault, testedSlackNs: Float64Array): number {
  return Math.max(0, Math.min(testedSlackNs[fault.line], fault.mostSlackNs) - fault.leastSlackNs);
}

export const FIGURE_TITLES = {
  untestedSlackNs: "Mean untested slack (ns)",
  worstUntestedSlackNs: "Worst untested slack (ns)",
  delayTestCoverage: "Delay test coverage (%)",
  criticalUntestedSlackNs: "Critical faults: mean untested slack (ns)",
  criticalDelayTestCoverage: "Critical faults: delay test coverage (%)",
};

export type Figures = Partial<Record<keyof typeof FIGURE_TITLES, number>>;

/** Without critical faults, their figures are left out. */
export function figuresOf(faults: readonly TimedFault[], testedSlackNs: Float64Array): Figures {
  const leftNs = (fault: TimedFault): number => untestedNs(fault, testedSlackNs);
  const coverage = (fault: TimedFault): number =>
    leftNs(fault) > 0 ? 100 * Math.max(0, 1 - leftNs(fault) / fault.longestNs) : 100;
  const rounded = (value: number): number => Number(value.toFixed(4));
  const mean = (some: readonly TimedFault[], measure: typeof leftNs): number =>
    rounded(sumOf(some, measure) / some.length);
  const critical = faults.filter(({ isCritical }) => isCritical);
  return {
    untestedSlackNs: mean(faults, leftNs),
    worstUntestedSlackNs: rounded(mostOf(faults, leftNs)),
    delayTestCoverage: mean(faults, coverage),
    ...(critical.length > 0 && {
      criticalUntestedSlackNs: mean(critical, leftNs),
      criticalDelayTestCoverage: mean(critical, coverage),
    }),
  };
}
