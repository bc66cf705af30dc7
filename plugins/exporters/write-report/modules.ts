import { connectivityOf, pathParts, TOP_SCOPE, topName, type Netlist } from "scanloom/sdk/netlist";
import { table } from "scanloom/sdk/report";
import {
  ABORTED,
  BLOCKED,
  DETECTED,
  IMPLIED,
  siteOf,
  STATUS_NAMES,
  UNTESTABLE,
} from "scanloom/sdk/test";
import type { FaultList } from "scanloom/sdk/test";
import { CAUSES } from "./causes.js";

/** Each module with all that lies below it, those that miss the most faults first. */
export function modulesHtml(netlist: Netlist, faults: FaultList, causes: Int8Array): string {
  const { scopes } = netlist;
  const { pinInstance } = connectivityOf(netlist);
  // By scope: the faults of each status, and then of each cause.
  const counts = scopes.map(() => [...STATUS_NAMES, ...CAUSES].map(() => 0));
  faults.status.forEach((status, fault) => {
    const site = siteOf(faults, fault);
    const own = counts[site < 0 ? TOP_SCOPE : netlist.instanceScope[pinInstance[site]]];
    own[status]++;
    if (causes[fault] >= 0) own[STATUS_NAMES.length + causes[fault]]++;
  });
  for (let scope = scopes.length - 1; scope > TOP_SCOPE; scope--) {
    counts[scope].forEach((count, status) => (counts[scopes[scope].parent][status] += count));
  }
  const missed = (scope: number): number => counts[scope][BLOCKED] + counts[scope][ABORTED];
  const order = [...scopes.keys()].sort(
    (left, right) => missed(right) - missed(left) || left - right,
  );
  const rows = order.flatMap((scope) => {
    const { parent, instanceName, moduleName } = scopes[scope];
    const of = counts[scope];
    const covered = of[DETECTED] + of[IMPLIED];
    const testable = covered + missed(scope);
    if (testable + of[UNTESTABLE] === 0) return [];
    const path = parent < 0 ? topName(netlist) : pathParts(netlist, parent, instanceName).join("/");
    const byCause = of.slice(STATUS_NAMES.length);
    const share = { percent: testable === 0 ? 100 : (100 * covered) / testable };
    const cause = missed(scope) > 0 ? CAUSES[byCause.indexOf(Math.max(...byCause))] : "";
    const uncovered = [of[UNTESTABLE], of[BLOCKED], of[ABORTED]];
    return [[path, moduleName, testable + of[UNTESTABLE], share, ...uncovered, cause]];
  });
  const statuses = ["Untestable", "Blocked", "Aborted"];
  return table(["Instance", "Module", "Faults", "Test coverage", ...statuses, "Main cause"], rows);
}
