import type { Architecture } from "./architecture.js";
import { describeSite, DETECTED, IMPLIED, siteOf } from "./faults.js";
import type { FaultList, FaultSet, FaultSite } from "./faults.js";
import { pinIndex } from "./library.js";
import { cellOf, instanceCount, type Netlist } from "./netlist.js";
import type { PatternSet } from "./patterns.js";
import { findPort } from "./ports.js";

/** What compacted full scan on one chain achieves on a design: the yardstick of other methods. */
export interface Baseline {
  /** The design without, and with, that chain. */
  readonly original: Netlist;
  readonly netlist: Netlist;
  readonly faults: FaultList;
  /** Without the chain test. */
  readonly cycles: number;
  /** The chain, and the patterns that those cycles apply. */
  readonly test?: { readonly architecture: Architecture; readonly patterns: PatternSet };
}

type Reference = Pick<Baseline, "original" | "netlist" | "faults">;

/** Each site with its first fault. Edits keep the numbers of instances, so the key fits every version of a design. */
function sitesByKey(
  netlist: Netlist,
  faults: Pick<FaultList, keyof FaultSet | "faultClass">,
): Map<string, FaultSite & { first: number }> {
  const sites = new Map<string, FaultSite & { first: number }>();
  for (let first = 0; first < faults.faultClass.length; first++) {
    if (first > 0 && siteOf(faults, first) === siteOf(faults, first - 1)) continue;
    const site = describeSite(netlist, siteOf(faults, first));
    sites.set(`${site.instance} ${site.pin}`, { ...site, first });
  }
  return sites;
}

/** The faults of a changed design that are the original's, and that `reference` detects. */
export function faultsToKeep(
  reference: Reference,
  netlist: Netlist,
  own: Pick<FaultList, keyof FaultSet | "faultClass">,
): number[] {
  const { original, faults } = reference;
  const ownSites = sitesByKey(netlist, own);
  const kept: number[] = [];
  for (const [key, { instance, pin, first }] of sitesByKey(reference.netlist, faults)) {
    const isOriginal =
      instance < 0
        ? findPort(original, pin) !== undefined
        : instance < instanceCount(original) && pinIndex(cellOf(original, instance), pin) >= 0;
    const ownFirst = ownSites.get(key)?.first;
    if (!isOriginal || ownFirst === undefined) continue;
    const hasFault = (set: FaultSet, from: number, place: number): boolean =>
      siteOf(set, from + place) === siteOf(set, from);
    for (let place = 0; hasFault(faults, first, place) && hasFault(own, ownFirst, place); place++)
      if (faults.status[first + place] === DETECTED) kept.push(ownFirst + place);
  }
  return kept;
}

/** The faults of the original design that `reference` detects and `faults` does not cover. */
export function lostFaults(reference: Reference, netlist: Netlist, faults: FaultList): number[] {
  return faultsToKeep(reference, netlist, faults).filter((fault) => faults.status[fault] > IMPLIED);
}
