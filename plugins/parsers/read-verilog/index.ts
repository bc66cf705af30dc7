import { definePlugin } from "scanloom/sdk/plugin";
import { BLACK_BOXES_OPTION, CellBinder } from "../netlists/cell-binder.js";
import { readVerilog } from "./verilog.js";

export default definePlugin({
  name: "read-verilog",
  kind: "parser",
  summary: "Read a Verilog design. Behavioural code is synthesised with Yosys.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      top: { type: "string", description: "The top module, when there are several candidates." },
      blackBoxes: BLACK_BOXES_OPTION,
      defines: {
        type: "array",
        items: { type: "string", pattern: "^\\w+(=.*)?$" },
        default: [],
        description: "Macros to define, each as NAME or NAME=VALUE.",
      },
      keepStructure: {
        type: "boolean",
        default: false,
        description: "Keep the source's registers and word multiplexers through synthesis.",
      },
      yosys: {
        type: "string",
        minLength: 1,
        description: "An installed Yosys to run instead of the bundled one.",
      },
    },
  },
  reads: ["verilog"],
  decides: ["design"],
  needs: ["library"],
  provides: ["netlist"],
  tools({ yosys }) {
    const hint = "Install Yosys, or leave `yosys` unset to use the bundled one.";
    return yosys ? [{ command: yosys, hint, version: { args: ["-V"], minimum: "0.23" } }] : [];
  },
  async run(context, options) {
    const binder = new CellBinder(
      context.get("library"),
      context.find("geometry"),
      options.blackBoxes,
    );
    return { netlist: await readVerilog(context, binder, options) };
  },
});
