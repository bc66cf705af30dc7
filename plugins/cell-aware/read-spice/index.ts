import { definePlugin } from "scanloom/sdk/plugin";
import { readCellNetlists } from "./spice.js";

export default definePlugin({
  name: "read-spice",
  kind: "parser",
  summary: "Read the transistors of the library's cells from SPICE or CDL files.",
  reads: ["spice"],
  provides: ["cellNetlists"],
  run: (context) => ({ cellNetlists: readCellNetlists(context.inputs("spice"), context) }),
});
