import { cellPinOf, instanceVerilogPath, portReference } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { describeSite, STATUS_NAMES } from "scanloom/sdk/test";
import type { FaultList } from "scanloom/sdk/test";

/** Instances and pins are spelled so that `instance .pin` is a Verilog reference. */
export function* faultsText(netlist: Netlist, faults: FaultList): Generator<string> {
  yield "instance\tpin\tdirection\tstuck\tstatus\n";
  let path = "";
  let pathOf = -1;
  for (let index = 0; index < faults.sites.length; index++) {
    const site = faults.sites[index];
    const { instance, pin, direction } = describeSite(netlist, site);
    if (instance !== pathOf) path = instance < 0 ? "" : instanceVerilogPath(netlist, instance);
    pathOf = instance;
    let reference = pin;
    if (instance >= 0) {
      const { bus } = cellPinOf(netlist, instance, site);
      reference = portReference(bus?.name ?? pin, bus?.bit);
    }
    for (const stuck of [0, 1]) {
      const status = STATUS_NAMES[faults.status[2 * index + stuck]];
      yield `${path}\t${reference}\t${direction}\t${stuck}\t${status}\n`;
    }
  }
}
