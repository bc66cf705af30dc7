import { definePlugin } from "scanloom/sdk/plugin";
import { readGeometry } from "./lef.js";

export default definePlugin({
  name: "read-lef",
  kind: "parser",
  summary: "Read cell sizes, pin positions, sites and routing layers from LEF files.",
  reads: ["lef"],
  provides: ["geometry"],
  run: (context) => ({ geometry: readGeometry(context.inputs("lef")) }),
});
