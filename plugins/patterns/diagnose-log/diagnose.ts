import type { TestModel } from "scanloom/sdk/circuit";
import { instanceVerilogPath, netPath } from "scanloom/sdk/netlist";
import { chainColumns, chainsOf, describeSite, effectOf, siteOf } from "scanloom/sdk/test";
import type { Architecture } from "scanloom/sdk/test";
import type { Failure } from "./fail-log.js";
import { scoreOf, type Scored } from "./rank.js";

export const SUSPECT_COLUMNS = [
  "rank",
  "class",
  "score",
  "net",
  "instance",
  "pin",
  "stuck",
  "explained",
  "unexplained",
  "mispredicted",
];

/** By pattern, the response columns that failed. */
export function failingColumns(
  model: TestModel,
  architecture: Architecture,
  failures: readonly Failure[],
): Map<number, Set<number>> {
  const columns = chainColumns(architecture, model.outputs);
  const chainOf = new Map(
    chainsOf(architecture).map(({ scanOut }, chain) => [scanOut, columns[chain]]),
  );
  const portColumn = new Map(
    model.outputs.flatMap((column, index) =>
      column.kind === "port" ? [[column.port, index] as const] : [],
    ),
  );
  const failing = new Map<number, Set<number>>();
  for (const { step, offset, port } of failures) {
    const pattern = step.kind === "shift" ? step.unloadedPattern : step.pattern;
    const column =
      step.kind === "shift" ? chainOf.get(port)?.at(-1 - offset) : portColumn.get(port);
    if (pattern !== undefined && column !== undefined)
      failing.set(pattern, (failing.get(pattern) ?? new Set<number>()).add(column));
  }
  return failing;
}

/**
 * A row for each pin fault of the best `limit` classes. Classes that the patterns cannot tell apart
 * share a rank, and all of the first rank are listed.
 */
export function suspectRows(
  model: TestModel,
  suspects: readonly (Scored & { faultClass: number })[],
  limit: number,
): (string | number)[][] {
  const { netlist } = model.logic;
  const { faultClass } = model.faults;
  const scores = suspects.map(scoreOf);
  const listed = suspects.filter((_, place) => place < limit || scores[place] === scores[0]);
  const members = new Map(listed.map((each) => [each.faultClass, [] as number[]]));
  faultClass.forEach((each, fault) => members.get(each)?.push(fault));
  return listed.flatMap(({ faultClass: own, explained, unexplained, mispredicted }, place) =>
    members.get(own)!.map((fault) => {
      const { instance, pin, net } = describeSite(netlist, siteOf(model.faults, fault));
      const { value, label } = effectOf(model.faults, fault);
      const rank = [scores.indexOf(scores[place]) + 1, place + 1, scores[place].toFixed(3)];
      const netName = net < 0 ? "" : netPath(netlist, net);
      const path = instance < 0 ? "" : instanceVerilogPath(netlist, instance);
      const stuck = label ? `${value} ${label}` : value;
      return [...rank, netName, path, pin, stuck, explained, unexplained, mispredicted];
    }),
  );
}
