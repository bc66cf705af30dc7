/** What `matchNets` takes and returns. */
import type { LayoutNet, LayoutPin } from "../../model/layout.js";
import { FIRST_SIGNAL_NET, OPEN } from "../../model/netlist.js";

/** What happened to a component: its pins are where they were only if it is `KEPT`. */
export const KEPT = 0;
export const MOVED = 1;
export const REPLACED = 2;
export const REMOVED = 3;

/** A SPECIALNETS statement without its wires; `extra` is its `+ USE` clause. */
export type SpecialNet = Pick<LayoutNet, "name" | "connections" | "extra">;

export interface BrokenRoute {
  readonly net: string;
  readonly reason: NonNullable<LayoutNet["stale"]>;
}

export interface MatchedNets {
  readonly nets: LayoutNet[];
  /** In the order given; one that did not change is the same object. */
  readonly specialNets: SpecialNet[];
  readonly pins: LayoutPin[];
  readonly brokenRoutes: BrokenRoute[];
  /** Components that only the layout has, whose output was taken off a net to avoid a short. */
  readonly cutDrivers: string[];
}

export function isSupplyNet({ extra }: Pick<LayoutNet, "extra">): boolean {
  return extra !== undefined && /\bUSE\s+(POWER|GROUND)\b/.test(extra);
}

export function isConstant(net: number): boolean {
  return net !== OPEN && net < FIRST_SIGNAL_NET;
}
