/** What `matchNets` takes and returns. */
import type { Geometry, LayoutNet, LayoutPin } from "scanloom/sdk/layout";
import { FIRST_SIGNAL_NET, OPEN, type Cell } from "scanloom/sdk/netlist";

/** What happened to a component: its pins are where they were only if it is `KEPT`. */
export const KEPT = 0;
export const MOVED = 1;
export const REPLACED = 2;
export const REMOVED = 3;

export function countOf(fate: Uint8Array, wanted: number): number {
  return fate.reduce((count, each) => count + Number(each === wanted), 0);
}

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

/** For each pin of a cell: whether it carries a signal rather than a supply. */
export function signalPinsOf(cell: Cell, geometry: Geometry | undefined): boolean[] {
  const macroPins = geometry?.macros.get(cell.name)?.pins;
  return cell.pins.map((pin) => pin.direction !== "supply" && !macroPins?.get(pin.name)?.supply);
}
