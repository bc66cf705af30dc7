import { scheduleScan } from "scanloom/sdk/atpg";
import type { Netlist } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import type { Architecture, Program } from "scanloom/sdk/test";
import { dataOf, powerOf } from "./costs.js";

export default definePlugin({
  name: "measure-forest",
  kind: "checker",
  summary: "Count the program's test data and toggles, and those of full scan on one chain.",
  needs: ["netlist", "architecture", "program"],
  uses: ["baseline"],
  async run(context) {
    const costsOf = async (
      netlist: Netlist,
      { protocol }: Architecture,
      program: Program,
    ): Promise<Record<string, number>> => ({
      ...dataOf(program, protocol),
      ...(await powerOf(netlist, program, protocol, context.progress)),
    });
    context.metrics(
      await costsOf(context.get("netlist"), context.get("architecture"), context.get("program")),
    );
    const baseline = context.find("baseline");
    if (!baseline?.test) return;
    const {
      netlist,
      test: { architecture, patterns },
    } = baseline;
    const { program } = scheduleScan(netlist, architecture, patterns);
    for (const [name, value] of Object.entries(await costsOf(netlist, architecture, program)))
      context.metrics({ [`baseline${name[0].toUpperCase()}${name.slice(1)}`]: value });
  },
});
