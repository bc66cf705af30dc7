import { definePlugin } from "scanloom/sdk/plugin";
import { architectureIn, modePrograms } from "scanloom/sdk/test";
import { choosePeriods, PERIOD_OPTIONS } from "../cycle-timing.js";
import { stilText } from "./stil.js";
import { supplyPorts } from "./supplies.js";

export default definePlugin({
  name: "write-stil",
  kind: "exporter",
  summary: "Write the test program as IEEE 1450 STIL.",
  options: PERIOD_OPTIONS,
  needs: ["netlist", "program"],
  writes: ["patterns.stil"],
  async run(context, options) {
    const periods = choosePeriods(options, context.find("constraints"));
    const [netlist, program] = [context.get("netlist"), context.get("program")];
    const design = context.find("architecture");
    const supplies = supplyPorts(netlist, program, context.find("layout"));
    await context.write("patterns.stil", stilText(netlist, program, periods, design, supplies));
    for (const [name, own] of modePrograms(program)) {
      const mode = context.find("modes")?.find((each) => each.name === name);
      const chains = design && mode ? architectureIn(design, mode) : design;
      await context.write(
        `modes/${name}/patterns.stil`,
        stilText(netlist, own, periods, chains, supplies),
      );
    }
  },
});
