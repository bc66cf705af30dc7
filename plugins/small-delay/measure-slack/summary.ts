/** The figures for the user to read. */
import type { Netlist } from "scanloom/sdk/netlist";
import type { ReportSection } from "scanloom/sdk/report";
import { siteName } from "scanloom/sdk/test";
import { FIGURE_TITLES, untestedNs, type Figures, type TimedFault } from "./figures.js";

export function summaryLine(now: Figures, before?: Figures): string {
  const text = (name: keyof Figures, digits: number, unit: string): string =>
    `${now[name]!.toFixed(digits)}${unit}` +
    (before ? ` (${before[name]!.toFixed(digits)}${unit} before the top-up)` : "");
  const isCritical = now.criticalUntestedSlackNs !== undefined;
  const slack = text(isCritical ? "criticalUntestedSlackNs" : "untestedSlackNs", 3, " ns");
  return `Slack     ${slack} untested at the mean ${isCritical ? "critical " : ""}fault; ${now.delayTestCoverage!.toFixed(1)}% delay test coverage`;
}

export function slackSection(now: Figures, before?: Figures): ReportSection {
  const sets = before ? [before, now] : [now];
  const names = Object.keys(now) as (keyof Figures)[];
  return {
    title: "Small delays",
    text: "A fault's untested slack is that of the longest path that a pattern sensitises through it, less that of its longest path. The latter may be false, and glitches are ignored.",
    table: {
      columns: [
        "Over the detected faults",
        ...(before ? ["Before the top-up"] : []),
        "All patterns",
      ],
      rows: names.map((name) => [FIGURE_TITLES[name], ...sets.map((set) => set[name]!.toFixed(3))]),
    },
  };
}

/** The lines of slack.tsv. */
export function* slackRows(
  netlist: Netlist,
  faults: readonly TimedFault[],
  testedSlackNs: Float64Array,
): Generator<string> {
  yield "pin\tslowTo\tleastSlackNs\ttestedSlackNs\n";
  for (const fault of faults) {
    const { site, value, leastSlackNs } = fault;
    const slacks = [leastSlackNs, leastSlackNs + untestedNs(fault, testedSlackNs)];
    const fields = [siteName(netlist, site), value ? "fall" : "rise"];
    yield `${[...fields, ...slacks.map((each) => each.toFixed(4))].join("\t")}\n`;
  }
}
