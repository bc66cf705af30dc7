import { cellPinOf, instanceVerilogPath, portReference, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import {
  describeSite,
  effectOf,
  modelsIn,
  siteOf,
  STATUS_NAMES,
  type FaultList,
} from "scanloom/sdk/test";
import { FLATTEN_OPTION, flattened } from "../flatten.js";

/** Instances and pins are spelled so that `instance .pin` is a Verilog reference. */
function* faultsText(netlist: Netlist, faults: FaultList): Generator<string> {
  const hasLabels = faults.effects?.some(({ label }) => label !== undefined);
  yield `instance\tpin\tdirection\tstuck\tstatus${hasLabels ? "\tlabel" : ""}\n`;
  let [path, pathOf] = ["", -1];
  let [place, placeOf] = ["", NaN];
  for (let fault = 0; fault < faults.status.length; fault++) {
    const site = siteOf(faults, fault);
    if (site !== placeOf) {
      const { instance, pin, direction } = describeSite(netlist, site);
      if (instance !== pathOf) path = instance < 0 ? "" : instanceVerilogPath(netlist, instance);
      const bus = instance < 0 ? undefined : cellPinOf(netlist, instance, site).bus;
      const reference = instance < 0 ? pin : portReference(bus?.name ?? pin, bus?.bit);
      place = `${path}\t${reference}\t${direction}`;
      pathOf = instance;
      placeOf = site;
    }
    const { value, label = "" } = effectOf(faults, fault);
    yield `${place}\t${value}\t${STATUS_NAMES[faults.status[fault]]}${hasLabels ? `\t${label}` : ""}\n`;
  }
}

export default definePlugin({
  name: "write-faults",
  kind: "exporter",
  summary: "Write every fault with its status, in a file for each fault model.",
  options: optionsOf({ flatten: FLATTEN_OPTION }),
  needs: ["netlist", "faults"],
  writes: ["faults.tsv"],
  async run(context, { flatten }) {
    const netlist = flatten ? flattened(context.get("netlist")) : context.get("netlist");
    for (const [at, faults] of modelsIn(context.get("faults")).entries())
      await context.write(
        at === 0 ? "faults.tsv" : `faults-${faults.model}.tsv`,
        faultsText(netlist, faults),
      );
  },
});
