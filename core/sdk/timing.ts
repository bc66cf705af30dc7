/** Constraints, delays and slacks. */
export { FALL, lookUp, RISE, type CellTiming } from "../model/cell-timing.js";
export type { Constraints, PathException, PathPoint } from "../model/constraints.js";
export { earlierSlacks, terminalKey, terminalName, type Timing } from "../model/timing.js";
export { analyse, madeLate, slacksOf, type Analysis } from "../physical/timing/analyse.js";
export { assignSites } from "../physical/timing/assignment.js";
export { cellDelaysIn } from "../physical/timing/cell-delays.js";
export { freeSitesFor, withWantedSites, type FreeSite } from "../physical/timing/free-sites.js";
export { propagate } from "../physical/timing/graph.js";
export { scanHopsOf, type ScanHop } from "../physical/timing/scan-hops.js";
export { spliceInto, type Spliced } from "../physical/timing/splice.js";
export { NS_PER_OHM_PF, terminalOf, Wires, type Sink } from "../physical/timing/wires.js";
export { timedDesignOf, wireConstantsOf } from "../steps/timed-design.js";
