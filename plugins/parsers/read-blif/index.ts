import { definePlugin } from "scanloom/sdk/plugin";
import { onlyFile } from "../source.js";
import { BlifReader } from "./blif.js";

export default definePlugin({
  name: "read-blif",
  kind: "parser",
  summary: "Read a BLIF netlist, one cover to one built-in cell.",
  reads: ["blif"],
  decides: ["design"],
  provides: ["netlist"],
  run(context) {
    const file = onlyFile(context.inputs("blif"), "BLIF");
    return { netlist: new BlifReader(file, context.find("library"), context.warn).read() };
  },
});
