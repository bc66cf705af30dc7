import { modesOf } from "scanloom/sdk/atpg";
import { instancePath, topName, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import { architectureIn, chainsOf, type Architecture } from "scanloom/sdk/test";

const TEST_VERSION = 1;

/** Each chain with its cells by name, from scan-in to scan-out. */
function chainEntries(netlist: Netlist, architecture: Architecture): object[] {
  return chainsOf(architecture).map(({ name, scanIn, scanOut, through, cells }) => ({
    name,
    scanIn,
    scanOut,
    through,
    cells: [...new Set(cells.map(({ instance }) => instancePath(netlist, instance)))],
  }));
}

export default definePlugin({
  name: "write-test",
  kind: "exporter",
  summary: "Write the test description: the modes, with their pins, clocks, chains and layers.",
  needs: ["netlist", "architecture"],
  uses: ["modes"],
  writes: ["test.json"],
  run(context) {
    const [netlist, design] = [context.get("netlist"), context.get("architecture")];
    const { clocks, constants, resets, scanEnables, enablingVector, scanHold } = design.protocol;
    const description = {
      version: TEST_VERSION,
      top: topName(netlist),
      clocks,
      constants: Object.fromEntries(constants),
      resets: Object.fromEntries(resets),
      scanEnables: Object.fromEntries(scanEnables),
      enablingVector: enablingVector && Object.fromEntries(enablingVector),
      scanHold,
      modes: modesOf(context).map((mode) => ({
        ...mode,
        chains: chainEntries(netlist, architectureIn(design, mode)),
      })),
    };
    return context.write("test.json", `${JSON.stringify(description, null, 2)}\n`);
  },
});
