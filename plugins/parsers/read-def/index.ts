import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { BLACK_BOXES_OPTION, CellBinder } from "../netlists/cell-binder.js";
import { onlyFile } from "../source.js";
import { bindToNetlist } from "./bind.js";
import { buildNetlist } from "./build.js";
import { DefFile } from "./def-file.js";

export default definePlugin({
  name: "read-def",
  kind: "parser",
  summary:
    "Read a DEF as the layout of the netlist, or as the whole design if there is no netlist.",
  options: optionsOf({ blackBoxes: BLACK_BOXES_OPTION }),
  reads: ["def"],
  needs: ["library"],
  provides: ["layout", "netlist"],
  run(context, { blackBoxes }) {
    const def = new DefFile(onlyFile(context.inputs("def"), "DEF"), context.warn);
    const binder = new CellBinder(context.get("library"), context.find("geometry"), blackBoxes);
    const given = context.find("netlist");
    if (given) bindToNetlist(def, given, binder);
    const netlist = given ?? buildNetlist(def, binder);
    return { netlist, layout: def.layout(netlist) };
  },
});
