import { definePlugin } from "scanloom/sdk/plugin";
import { onlyFile } from "../source.js";
import { readScanchains } from "./scandef.js";

export default definePlugin({
  name: "read-scandef",
  kind: "parser",
  summary: "Read what may be reordered from a SCANDEF, or else from the SCANCHAINS of the DEF.",
  reads: ["scandef"],
  needs: ["netlist"],
  provides: ["scanStubs"],
  run(context) {
    const type = context.inputs("scandef").length > 0 ? "scandef" : "def";
    const inDef = context.find("layout")?.sections.some(({ keyword }) => keyword === "SCANCHAINS");
    if (type === "def" && !inDef) return { scanStubs: null };
    const file = onlyFile(context.inputs(type), type.toUpperCase());
    const stubs = readScanchains(file, context.get("netlist"), context.warn);
    return { scanStubs: stubs.length > 0 ? stubs : null };
  },
});
