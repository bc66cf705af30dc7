import { connectivityOf } from "./connectivity.js";
import { cellPinOf } from "./netlist.js";
import type { Netlist } from "./netlist.js";
import { portBits } from "./ports.js";

export const DETECTED = 0;
export const IMPLIED = 1;
export const UNTESTABLE = 2;
export const BLOCKED = 3;
export const ABORTED = 4;

/** The name of each status, indexed by the status. */
export const STATUS_NAMES = ["detected", "implied", "untestable", "blocked", "aborted"] as const;

export type FaultModel = "stuck-at" | "transition";

/**
 * Two faults for each site: fault `f` is at site `f >> 1` and holds it at `f & 1`. For transition
 * faults, holding at 0 is slow to rise and holding at 1 slow to fall.
 */
export interface FaultList {
  readonly model: FaultModel;
  /** A pin number of the netlist, or `~index` for a port bit. */
  readonly sites: Int32Array;
  readonly status: Uint8Array;
  /** The equivalence class of each fault, numbered from 0. */
  readonly faultClass: Int32Array;
  /** The first pattern that detects each fault; -1 for none, or when the chain test does. */
  readonly firstPattern: Int32Array;
  /** Set when a detection may rest on what earlier patterns left in the flip-flops. */
  readonly sequential?: boolean;
}

export interface FaultSite {
  /** -1 for a port. */
  readonly instance: number;
  /** The pin's name, or the port's reference. */
  readonly pin: string;
  readonly direction: "input" | "output";
  readonly net: number;
}

export function describeSite(netlist: Netlist, site: number): FaultSite {
  if (site < 0) {
    const { reference, direction, net } = portBits(netlist)[~site];
    return {
      instance: -1,
      pin: reference,
      direction: direction === "output" ? "output" : "input",
      net,
    };
  }
  const instance = connectivityOf(netlist).pinInstance[site];
  const { name, direction } = cellPinOf(netlist, instance, site);
  const net = netlist.pinNet[site];
  return { instance, pin: name, direction: direction === "input" ? "input" : "output", net };
}

function percent(part: number, whole: number): number {
  // Rounded down, so that 100 means that nothing is missing.
  return whole === 0 ? 100 : Math.floor((part / whole) * 1e6) / 1e4;
}

/** The fault metrics of result.json. */
export function coverageMetrics(faults: FaultList): Record<string, number> {
  const counts = STATUS_NAMES.map(() => 0);
  const classCounts = STATUS_NAMES.map(() => 0);
  const seen = new Uint8Array(faults.status.length);
  faults.status.forEach((status, fault) => {
    counts[status]++;
    if (!seen[faults.faultClass[fault]]) classCounts[status]++;
    seen[faults.faultClass[fault]] = 1;
  });
  const total = faults.status.length;
  const covered = counts[DETECTED] + counts[IMPLIED];
  return {
    faults: total,
    ...Object.fromEntries(STATUS_NAMES.map((name, status) => [name, counts[status]])),
    faultCoverage: percent(covered, total),
    testCoverage: percent(covered, total - counts[UNTESTABLE]),
    collapsedFaults: classCounts.reduce((sum, count) => sum + count),
    collapsedDetected: classCounts[DETECTED],
    collapsedUntestable: classCounts[UNTESTABLE],
    collapsedAborted: classCounts[ABORTED],
  };
}
