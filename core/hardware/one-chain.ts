import type { Library } from "../model/library.js";
import { NetlistEditor } from "../model/netlist-editor.js";
import type { Netlist } from "../model/netlist.js";
import { domainOf, type ScanElement } from "../model/scan-plan.js";
import type { Protocol } from "../model/test-rules.js";
import { insertScan, type Insertion, type InsertOptions } from "./insert-chains.js";

/** Plain full scan on new ports, for a design that is only worked on and never written. */
export function insertOneChain(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  elements: readonly ScanElement[],
  fits?: InsertOptions["fits"],
): Insertion {
  const chain = elements.toSorted(
    (a, b) =>
      Number(b.trailing) - Number(a.trailing) || domainOf(a).localeCompare(domainOf(b), "en"),
  );
  return insertOnNewPorts(original, library, protocol, chain.length > 0 ? [chain] : [], fits);
}

/** Builds chains for a trial, on ports whose names cannot clash. */
export function insertOnNewPorts(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  chains: readonly (readonly ScanElement[])[],
  fits?: InsertOptions["fits"],
): Insertion {
  const names = new NetlistEditor(original);
  const options = {
    scanEnable: names.uniqueName("trial_enable"),
    scanIn: [names.uniqueName("trial_in")],
    scanOut: [names.uniqueName("trial_out")],
    scanCells: ["*"],
    fits,
  };
  return insertScan(original, library, protocol, { chains }, options);
}
