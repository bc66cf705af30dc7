import { sumOf } from "scanloom/sdk/math";
import type { Netlist } from "scanloom/sdk/netlist";
import { counted, listSome } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { earlierSlacks, terminalName, terminalOf } from "scanloom/sdk/timing";
import type { Analysis, Timing } from "scanloom/sdk/timing";

const REPORTED_ENDPOINTS = 20;

export function timingOf({ design, settings, slacks }: Analysis): Timing {
  const endpoints = Array.from(slacks.endpointNs, ([sink, slackNs]) => ({
    ...terminalOf(design.netlist, sink),
    slackNs,
  }));
  endpoints.sort((a, b) => a.slackNs - b.slackNs || a.instance - b.instance);
  return { settings, endpoints, netSlackNs: slacks.netNs };
}

export function timingMetrics(timing: Timing, earlier?: Timing): Record<string, number> {
  const late = timing.endpoints.filter(({ slackNs }) => slackNs < 0);
  const metrics: Record<string, number> = {
    clockPeriodNs: timing.settings.periodNs,
    timedEndpoints: timing.endpoints.length,
    lateEndpoints: late.length,
    totalNegativeSlackNs: roundedToPs(sumOf(late, ({ slackNs }) => slackNs)),
  };
  if (timing.endpoints.length > 0) metrics.worstSlackNs = roundedToPs(timing.endpoints[0].slackNs);
  if (earlier && earlier.endpoints.length > 0) {
    const before = earlierSlacks(earlier);
    metrics.worstSlackBeforeNs = roundedToPs(earlier.endpoints[0].slackNs);
    metrics.newlyLateEndpoints = late.filter((endpoint) => before(endpoint)! >= 0).length;
  }
  return metrics;
}

/** What to tell the user if any endpoint is late after scan. */
export function lateWarning(netlist: Netlist, timing: Timing, earlier: Timing): string | undefined {
  const late = timing.endpoints.filter(({ slackNs }) => slackNs < 0);
  if (late.length === 0 || earlier.endpoints.length === 0) return undefined;
  const before = earlierSlacks(earlier);
  const names = late
    .filter((each) => before(each)! >= 0)
    .map((each) => terminalName(netlist, each));
  const [from, to] = [earlier, timing].map(({ endpoints }) => endpoints[0].slackNs.toFixed(3));
  const newly =
    names.length > 0
      ? `${names.length} in time before (${listSome(names, 3)})`
      : "none in time before";
  return `${counted(late.length, "endpoint")} late after scan, ${newly}; the worst slack goes from ${from} to ${to} ns.`;
}

export function timingSection(netlist: Netlist, timing: Timing, earlier?: Timing): ReportSection {
  const before = earlier && earlierSlacks(earlier);
  return {
    title: "Timing",
    text: "The endpoints with the least setup slack in normal operation, with ideal clocks.",
    table: {
      columns: ["Endpoint", "Slack (ns)", ...(before ? ["Before scan (ns)"] : [])],
      rows: timing.endpoints
        .slice(0, REPORTED_ENDPOINTS)
        .map((endpoint) => [
          terminalName(netlist, endpoint),
          endpoint.slackNs.toFixed(3),
          ...(before ? [before(endpoint)?.toFixed(3) ?? ""] : []),
        ]),
    },
  };
}

function roundedToPs(timeNs: number): number {
  return Math.round(timeNs * 1000) / 1000;
}
