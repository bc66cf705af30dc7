import { describeSite, DETECTED, IMPLIED } from "./faults.js";
import type { FaultList } from "./faults.js";
import { pinIndex } from "./library.js";
import { cellOf, instanceCount } from "./netlist.js";
import type { Netlist } from "./netlist.js";
import { findPort } from "./ports.js";

/** What compacted full scan on one chain achieves on a design: the yardstick of other methods. */
export interface Baseline {
  /** The design without, and with, that chain. */
  readonly original: Netlist;
  readonly netlist: Netlist;
  readonly faults: FaultList;
  /** Without the chain test. */
  readonly cycles: number;
}

/** Edits keep the numbers of instances, so this names a site in every version of a design. */
function siteKey(netlist: Netlist, site: number): string {
  const { instance, pin } = describeSite(netlist, site);
  return `${instance} ${pin}`;
}

/** The faults among `sites` of a changed design that are the original's, and that `reference` detects. */
export function faultsToKeep(
  reference: Pick<Baseline, "original" | "netlist" | "faults">,
  netlist: Netlist,
  sites: Int32Array,
): number[] {
  const { original, faults } = reference;
  const siteIndex = new Map([...sites].map((site, index) => [siteKey(netlist, site), index]));
  return [...faults.sites].flatMap((site, index) => {
    const { instance, pin } = describeSite(reference.netlist, site);
    const isOriginal =
      instance < 0
        ? findPort(original, pin) !== undefined
        : instance < instanceCount(original) && pinIndex(cellOf(original, instance), pin) >= 0;
    const own = siteIndex.get(`${instance} ${pin}`);
    if (!isOriginal || own === undefined) return [];
    return [0, 1]
      .filter((stuck) => faults.status[2 * index + stuck] === DETECTED)
      .map((stuck) => 2 * own + stuck);
  });
}

/** The faults of the original design that `reference` detects and `faults` does not cover. */
export function lostFaults(
  reference: Pick<Baseline, "original" | "netlist" | "faults">,
  netlist: Netlist,
  { sites, status }: FaultList,
): number[] {
  return faultsToKeep(reference, netlist, sites).filter(
    (fault) => status[fault] !== DETECTED && status[fault] !== IMPLIED,
  );
}
