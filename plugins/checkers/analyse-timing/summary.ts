import { sumOf } from "scanloom/sdk/math";
import type { Netlist } from "scanloom/sdk/netlist";
import type { ReportSection } from "scanloom/sdk/report";
import { terminalKey, terminalName, terminalOf } from "scanloom/sdk/timing";
import type { Analysis, Timing } from "scanloom/sdk/timing";

type EndpointSlack = Timing["endpoints"][number];

const REPORTED_ENDPOINTS = 20;

export function timingOf({ design, settings, slacks }: Analysis): Timing {
  const endpoints = Array.from(slacks.endpointNs, ([sink, slackNs]) => ({
    ...terminalOf(design.netlist, sink),
    slackNs,
  }));
  endpoints.sort((a, b) => a.slackNs - b.slackNs || a.instance - b.instance);
  return { settings, endpoints, netSlackNs: slacks.netNs };
}

/** The earlier slack of an endpoint. A scan cell may name its pins otherwise: then the cell's worst. */
function earlierSlacks({ endpoints }: Timing): (endpoint: EndpointSlack) => number | undefined {
  const byPin = new Map(endpoints.map((each) => [terminalKey(each), each.slackNs]));
  const byCell = new Map(endpoints.toReversed().map((each) => [each.instance, each.slackNs]));
  return (endpoint) =>
    byPin.get(terminalKey(endpoint)) ??
    (endpoint.instance < 0 ? undefined : byCell.get(endpoint.instance));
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
