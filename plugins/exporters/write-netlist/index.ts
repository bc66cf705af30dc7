import type { Library, Netlist } from "scanloom/sdk/netlist";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { FLATTEN_OPTION, flattened } from "../flatten.js";
import { netlistText } from "./verilog.js";

/** The cells of a design that a layout tool will not find, if the design is meant for a library. */
function unmappedCells(netlist: Netlist, library?: Library): string[] {
  const used = Array.from(new Set(netlist.instanceCell), (index) => netlist.cells[index]);
  const own = [...used, ...(library?.cells.values() ?? [])];
  if (!own.some(({ kind, builtin }) => kind === "logic" && !builtin)) return [];
  return used.flatMap(({ builtin, name }) => (builtin ? name : [])).sort();
}

export default definePlugin({
  name: "write-netlist",
  kind: "exporter",
  summary: "Write the design as structural Verilog.",
  options: optionsOf({ flatten: FLATTEN_OPTION }),
  needs: ["netlist"],
  uses: ["layout"],
  writes: ["netlist.v"],
  run(context, { flatten }) {
    const netlist = flatten ? flattened(context.get("netlist")) : context.get("netlist");
    const unmapped = unmappedCells(netlist, context.find("library"));
    if (unmapped.length > 0) {
      context.warn(
        `netlist.v has built-in cells that are not in the library, and that synthesis must map before layout: ${unmapped.join(", ")}. cells.v has their models.`,
      );
    }
    const omitted = context.find("layout")?.removedInstances;
    return context.write("netlist.v", netlistText(netlist, omitted));
  },
});
