import { definePlugin } from "scanloom/sdk/plugin";
import { onlyFile } from "../source.js";
import { readBench } from "./bench.js";

export default definePlugin({
  name: "read-bench",
  kind: "parser",
  summary: "Read an ISCAS .bench netlist, one gate to one built-in cell.",
  reads: ["bench"],
  decides: ["design"],
  provides: ["netlist"],
  run(context) {
    return { netlist: readBench(onlyFile(context.inputs("bench"), ".bench"), context.warn) };
  },
});
