import type { TestModel } from "scanloom/sdk/circuit";
import { cellOf, instancePath, instanceVerilogPath, netPath } from "scanloom/sdk/netlist";
import {
  chainColumns,
  chainsOf,
  describeSite,
  effectOf,
  siteName,
  siteOf,
} from "scanloom/sdk/test";
import type { Architecture } from "scanloom/sdk/test";
import { scoreOf, type Suspect } from "./defects.js";
import type { Failure } from "./fail-log.js";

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

function faultsOf({ model, classes }: Suspect): number[] {
  const { faultClass } = model.faults;
  const members: number[] = [];
  for (const each of classes)
    for (let at = faultClass.indexOf(each); at >= 0; at = faultClass.indexOf(each, at + 1))
      members.push(at);
  return members;
}

/**
 * A row for each pin fault of the best `limit` suspects, with its fault model last. Those that the
 * patterns cannot tell apart share a rank, and all of the first rank are listed.
 */
export function suspectRows(suspects: readonly Suspect[], limit: number): (string | number)[][] {
  const scores = suspects.map(scoreOf);
  const listed = suspects.filter((_, place) => place < limit || scores[place] === scores[0]);
  return listed.flatMap((suspect, place) =>
    faultsOf(suspect).map((fault) => {
      const { model, explained, unexplained, mispredicted } = suspect;
      const { netlist } = model.logic;
      const { instance, pin, net } = describeSite(netlist, siteOf(model.faults, fault));
      const { value, label } = effectOf(model.faults, fault);
      const rank = [scores.indexOf(scores[place]) + 1, place + 1, scores[place].toFixed(3)];
      const netName = net < 0 ? "" : netPath(netlist, net);
      const path = instance < 0 ? "" : instanceVerilogPath(netlist, instance);
      const stuck = label ? `${value} ${label}` : value;
      const counts = [explained, unexplained, mispredicted];
      return [...rank, netName, path, pin, stuck, ...counts, model.faultModel];
    }),
  );
}

/** The best suspect, in words. */
export function verdictOf(suspects: readonly Suspect[]): string {
  const [best] = suspects;
  const { faults, logic, faultModel } = best.model;
  const [fault] = faultsOf(best);
  const site = siteOf(faults, fault);
  const { instance } = describeSite(logic.netlist, site);
  const { value, label, defect } = effectOf(faults, fault);
  const inCell = (): string =>
    `${label} in ${instancePath(logic.netlist, instance)} (${cellOf(logic.netlist, instance).name})`;
  const onPin = (): string => `${siteName(logic.netlist, site)} at ${value}`;
  const ties = suspects.filter((each) => scoreOf(each) === scoreOf(best)).length - 1;
  const name = defect ?? (label && instance >= 0 ? inCell() : onPin());
  return `${name}; ${faultModel}, score ${scoreOf(best).toFixed(3)}${ties > 0 ? `, as good as ${ties} more` : ""}`;
}
