import { definePlugin } from "scanloom/sdk/plugin";
import { choosePeriods, PERIOD_OPTIONS } from "../cycle-timing.js";
import { sdcText } from "./sdc.js";

export default definePlugin({
  name: "write-sdc",
  kind: "exporter",
  summary: "Write timing constraints for shift mode.",
  options: PERIOD_OPTIONS,
  needs: ["netlist", "architecture"],
  writes: ["test.sdc"],
  run(context, options) {
    const periods = choosePeriods(options, context.find("constraints"));
    const unitNs = context.find("library")?.timeUnitNs;
    const [netlist, architecture] = [context.get("netlist"), context.get("architecture")];
    const text = sdcText(netlist, architecture, periods, unitNs, context.find("modes"));
    return context.write("test.sdc", text);
  },
});
