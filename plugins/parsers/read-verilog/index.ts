import { definePlugin, DftError, listOption, optionsOf, quoted } from "scanloom/sdk/plugin";
import type { InputFile } from "scanloom/sdk/plugin";
import { BLACK_BOXES_OPTION, CellBinder } from "../netlists/cell-binder.js";
import { filesOf } from "../source.js";
import { Elaboration } from "./elaborate.js";
import { findModuleFile, gatherSources, kindAt, type Sources } from "./file-list.js";
import { modulesBelow } from "./hierarchy.js";
import { yosysLeaf } from "./leaves.js";
import type { Module } from "./module.js";
import { parseModules, type ParsedSource } from "./parser.js";
import { preprocess } from "./preprocess.js";
import { findTop } from "./top.js";

/** Parses the sources, and the files of their library folders for the modules that they lack. */
function parseSources(
  sources: Sources,
  binder: CellBinder,
  open: (path: string) => InputFile,
): ParsedSource {
  const parsed = parseModules(preprocess(sources, open));
  const used = sources.libraryFolders.length > 0 ? [...parsed.modules.values()] : [];
  const found = [...new Set(used.flatMap(({ uses }) => [...uses]))]
    .filter((type) => !parsed.modules.has(type) && !binder.describes(type))
    .flatMap((type) => findModuleFile(type, sources) ?? [])
    .filter((path) => !sources.libraries.has(path));
  for (const path of found) {
    sources.files.push(open(path));
    sources.libraries.add(path);
  }
  return found.length > 0 ? parseSources(sources, binder, open) : parsed;
}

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
    includeDirs: listOption("Folders to search for included files and for memory contents."),
    parameters: {
      type: "array",
      items: { type: "string", pattern: "^[\\w$]+=[^;\\n]+$" },
      default: [],
      description: "Values for parameters of the top module, each as NAME=VALUE.",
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
    const missing = options.includeDirs.find((folder) => kindAt(folder) !== "folder");
    if (missing !== undefined) {
      const message = `${missing} is not a folder.`;
      throw new DftError("missing-file", { message, hint: "Check `includeDirs`." });
    }
    const given = filesOf(context.inputs("verilog"), "Verilog");
    const sources = gatherSources(given, options, context.open, context.warn);
    let parsed = parseSources(sources, binder, context.open);
    const hints = { ...sources, top: options.top ?? sources.top, layouts: context.inputs("def") };
    let top = findTop(parsed, binder, hints, context.warn);
    let design = modulesBelow(parsed, top, binder);
    const isBehavioural = [...design].some((module) => needsSynthesis(module, parsed));
    const synthesised = isBehavioural || options.parameters.length > 0;
    if (synthesised) {
      const beyondSynthesis = [...design].filter(({ flaw }) => flaw?.code !== "behaviour");
      refuseFlaws(parsed, beyondSynthesis);
      const { synthesise } = await import("./synthesis/synthesise.js");
      parsed = await synthesise(context, { parsed, top, design, binder, sources }, options);
      top = parsed.modules.get(top.name)!;
      design = modulesBelow(parsed, top, binder);
    }
    refuseFlaws(parsed, design);
    const netlist = new Elaboration(parsed, top, design, binder).run(context.warn);
    return { netlist: synthesised ? { ...netlist, synthesised } : netlist };
  },
});
