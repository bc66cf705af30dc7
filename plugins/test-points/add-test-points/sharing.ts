import { dependenceIn, type LogicModel } from "scanloom/sdk/circuit";
import type { Rated } from "../search/round.js";
import type { Point } from "../search/view.js";
import type { Sites } from "./sites.js";

/** How many of the latest flip-flops an observation point may try to join. */
const MOST_TRIED = 8;

/**
 * The points of each flip-flop. Observation points of one domain and module share one, unless an error could reach two of
 * them and cancel: one feeds the other, or they were chosen for the same fault.
 */
export function sharedFlipFlops(
  logic: LogicModel,
  sites: Sites,
  chosen: readonly Rated[],
  mostShared: number,
): Point[][] {
  const dependsOn = dependenceIn(logic);
  const scopeOf = ({ gate }: Point): number =>
    logic.netlist.instanceScope[logic.gateInstance[gate]];
  const goTogether = (a: Point, b: Point): boolean =>
    sites.clockingOf(a).domain === sites.clockingOf(b).domain &&
    scopeOf(a) === scopeOf(b) &&
    !dependsOn(Math.max(a.gate, b.gate), Math.min(a.gate, b.gate));
  const groups: Point[][] = [];
  let open: { points: Point[]; faults: Set<number> }[] = [];
  for (const { point, faults } of chosen) {
    if (point.kind !== "observe") {
      groups.push([point]);
      continue;
    }
    open = open.filter(({ points }) => points.length < mostShared).slice(-MOST_TRIED);
    let group = open.find(
      (each) =>
        !faults.some((fault) => each.faults.has(fault)) &&
        each.points.every((other) => goTogether(point, other)),
    );
    if (!group) {
      open.push((group = { points: [], faults: new Set() }));
      groups.push(group.points);
    }
    group.points.push(point);
    for (const fault of faults) group.faults.add(fault);
  }
  return groups;
}
