import { definePlugin } from "scanloom/sdk/plugin";
import { choosePeriods, PERIOD_OPTIONS } from "../cycle-timing.js";
import { testbenchText } from "./testbench.js";

export default definePlugin({
  name: "write-testbench",
  kind: "exporter",
  summary: "Write a self-checking Verilog testbench of the test program.",
  options: PERIOD_OPTIONS,
  needs: ["netlist", "program"],
  writes: ["testbench.v"],
  run(context, options) {
    const periods = choosePeriods(options, context);
    const [netlist, program] = [context.get("netlist"), context.get("program")];
    const text = testbenchText(netlist, program, periods, context.find("architecture"));
    return context.write("testbench.v", text);
  },
});
