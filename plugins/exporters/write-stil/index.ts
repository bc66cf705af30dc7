import { definePlugin } from "scanloom/sdk/plugin";
import { choosePeriods, PERIOD_OPTIONS } from "../cycle-timing.js";
import { stilText } from "./stil.js";

export default definePlugin({
  name: "write-stil",
  kind: "exporter",
  summary: "Write the test program as IEEE 1450 STIL.",
  options: PERIOD_OPTIONS,
  needs: ["netlist", "program"],
  writes: ["patterns.stil"],
  run(context, options) {
    const periods = choosePeriods(options, context.find("constraints"));
    const [netlist, program] = [context.get("netlist"), context.get("program")];
    return context.write(
      "patterns.stil",
      stilText(netlist, program, periods, context.find("architecture")),
    );
  },
});
