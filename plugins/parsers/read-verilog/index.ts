import { definePlugin, optionsOf, quoted } from "scanloom/sdk/plugin";
import { BLACK_BOXES_OPTION, CellBinder } from "../netlists/cell-binder.js";
import { filesOf } from "../source.js";
import { Elaboration } from "./elaborate.js";
import { findTop, modulesBelow } from "./hierarchy.js";
import { yosysLeaf } from "./leaves.js";
import type { Module } from "./module.js";
import { parseModules, type ParsedSource } from "./parser.js";
import { preprocess } from "./preprocess.js";

function refuseFlaws({ source }: ParsedSource, design: Iterable<Module>): void {
  for (const { name, flaw } of design) {
    if (!flaw) continue;
    const code = flaw.code === "behaviour" ? "unsupported-verilog" : flaw.code;
    const message = `in the module ${quoted(name)}: ${flaw.message}`;
    throw source.error(code, message, flaw.offset, flaw.hint);
  }
}

function needsSynthesis({ flaw, body, uses }: Module, { modules }: ParsedSource): boolean {
  const isYosysWord = (type: string): boolean =>
    /^\$\w+$/.test(type) && !modules.has(type) && !yosysLeaf(type);
  return flaw?.code === "behaviour" || body?.register !== undefined || [...uses].some(isYosysWord);
}

export default definePlugin({
  name: "read-verilog",
  kind: "parser",
  summary: "Read a Verilog design. Behavioural code is synthesised with Yosys.",
  options: optionsOf({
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
  }),
  reads: ["verilog"],
  decides: ["design"],
  needs: ["library"],
  provides: ["netlist"],
  tools({ yosys }) {
    const hint = "Install Yosys, or leave `yosys` unset to use the bundled one.";
    return yosys ? [{ command: yosys, hint, version: { args: ["-V"], minimum: "0.23" } }] : [];
  },
  async run(context, options) {
    const library = context.get("library");
    const binder = new CellBinder(library, context.find("geometry"), options.blackBoxes);
    const files = filesOf(context.inputs("verilog"), "Verilog");
    let parsed = parseModules(preprocess(files, options.defines, context.open));
    const stems = files.map((file) => file.stem);
    let top = findTop(parsed, binder, { top: options.top, stems }, context.warn);
    let design = modulesBelow(parsed, top, binder);
    if ([...design].some((module) => needsSynthesis(module, parsed))) {
      const beyondSynthesis = [...design].filter(({ flaw }) => flaw?.code !== "behaviour");
      refuseFlaws(parsed, beyondSynthesis);
      const { synthesise } = await import("./synthesis.js");
      parsed = await synthesise(context, { parsed, top, design, binder }, options);
      top = parsed.modules.get(top.name)!;
      design = modulesBelow(parsed, top, binder);
    }
    refuseFlaws(parsed, design);
    return { netlist: new Elaboration(parsed, top, design, binder).run(context.warn) };
  },
});
