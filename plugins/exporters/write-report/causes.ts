/** What most likely keeps each missed fault from being detected, going by the design's structure. */
import {
  feedsOnlyClocks,
  lineOfSite,
  logicModelOf,
  logicUnder,
  markFanin,
  markFanout,
  sourceOfLine,
  UNKNOWN,
} from "scanloom/sdk/circuit";
import type { LogicModel } from "scanloom/sdk/circuit";
import { X, type Netlist } from "scanloom/sdk/netlist";
import { paragraph, table } from "scanloom/sdk/report";
import { ABORTED, BLOCKED, siteName, siteOf } from "scanloom/sdk/test";
import type { Architecture, FaultList } from "scanloom/sdk/test";

export const CAUSES = [
  "The search gave up, or the patterns did not reach it",
  "On a clock line",
  "Held by a test constant",
  "Seen only by unscanned storage or a black box",
  "Fed by unscanned storage or an unknown value",
  "Ruled out by the test's other constraints",
];
const [UNREACHED, CLOCK, HELD, UNSEEN, UNKNOWN_VALUE, OTHER] = CAUSES.keys();

function blockingCauses(logic: LogicModel, architecture: Architecture): (site: number) => number {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const { protocol, cells, flipFlopsAsPins } = architecture;
  const scanned = new Set(cells.map(({ instance }) => instance));
  const seen = new Uint8Array(size);
  const unknown = kind.map((each) => Number(each === UNKNOWN));
  for (const { output } of logic.ports) if (output >= 0) seen[output] = 1;
  for (const { instance, kind: stores, next, clear, preset, output } of logic.bits) {
    if (scanned.has(instance) || (flipFlopsAsPins && stores === "flip-flop")) {
      for (const gate of [next, clear, preset]) if (gate >= 0) seen[gate] = 1;
    } else {
      unknown[output] = 1;
    }
  }
  markFanout(logic.circuit, unknown);
  markFanin(logic.circuit, seen);
  const clocking = new Set(logic.bits.map(({ clock }) => clock));
  for (const gate of clocking)
    fanin.subarray(faninStart[gate], faninStart[gate + 1]).forEach((each) => clocking.add(each));
  const onlyClocks = feedsOnlyClocks(logic);
  const { values } = logicUnder(logic, protocol.constants, protocol.clocks);
  return (site) => {
    const [gate, slot] = lineOfSite(logic, site);
    const source = sourceOfLine(logic.circuit, gate, slot);
    if (values[gate] !== X || values[source] !== X) return HELD;
    if (onlyClocks[gate] && clocking.has(gate)) return CLOCK;
    return !seen[gate] ? UNSEEN : unknown[gate] ? UNKNOWN_VALUE : OTHER;
  };
}

/** By fault: its index in `CAUSES`, or -1 where it is covered or untestable. */
export function causesOf(
  netlist: Netlist,
  architecture: Architecture | undefined,
  faults: FaultList,
): Int8Array {
  const { status } = faults;
  const causeAt =
    architecture && status.includes(BLOCKED)
      ? blockingCauses(logicModelOf(netlist), architecture)
      : () => OTHER;
  return new Int8Array(status.length).map((_, fault) => {
    if (status[fault] === BLOCKED) return causeAt(siteOf(faults, fault));
    return status[fault] === ABORTED ? UNREACHED : -1;
  });
}

/** `causes` is the result of `causesOf`. */
export function causesHtml(netlist: Netlist, faults: FaultList, causes: Int8Array): string {
  const counts = CAUSES.map(() => 0);
  for (const cause of causes) if (cause >= 0) counts[cause]++;
  const rows = CAUSES.flatMap((text, cause): [string, number, string][] => {
    if (counts[cause] === 0) return [];
    return [[text, counts[cause], siteName(netlist, siteOf(faults, causes.indexOf(cause)))]];
  });
  if (rows.length === 0) return "";
  rows.sort((a, b) => b[1] - a[1]);
  const text =
    "The likely cause of each blocked or aborted fault, going by the design's structure.";
  return paragraph(text) + table(["Cause", "Faults", "For example"], rows);
}
