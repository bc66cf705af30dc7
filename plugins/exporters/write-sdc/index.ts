import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { choosePeriods, PERIOD_OPTIONS } from "../cycle-timing.js";
import { FLATTEN_OPTION, flattened } from "../flatten.js";
import { sdcText } from "./sdc.js";

export default definePlugin({
  name: "write-sdc",
  kind: "exporter",
  summary: "Write timing constraints for shift mode.",
  options: optionsOf({ ...PERIOD_OPTIONS.properties, flatten: FLATTEN_OPTION }),
  needs: ["netlist", "architecture"],
  writes: ["test.sdc"],
  run(context, options) {
    const periods = choosePeriods(options, context);
    const unitNs = context.find("library")?.timeUnitNs;
    const [netlist, architecture] = [context.get("netlist"), context.get("architecture")];
    const text = sdcText(
      options.flatten ? flattened(netlist) : netlist,
      architecture,
      periods,
      unitNs,
      context.find("modes"),
    );
    return context.write("test.sdc", text);
  },
});
