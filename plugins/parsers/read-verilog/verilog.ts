import type { Netlist } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { StepContext } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { filesOf } from "../source.js";
import { elaborate } from "./elaborate.js";
import { findTop, modulesBelow } from "./hierarchy.js";
import { yosysLeaf } from "./leaves.js";
import type { Module } from "./module.js";
import { parseModules } from "./parser.js";
import type { ParsedSource } from "./parser.js";
import { preprocess } from "./preprocess.js";

export interface VerilogOptions {
  readonly top?: string;
  readonly defines: readonly string[];
  readonly yosys?: string;
  readonly keepStructure: boolean;
}

function refuseFlaws({ source }: ParsedSource, design: Iterable<Module>): void {
  for (const { name, flaw } of design) {
    if (!flaw) continue;
    const code = flaw.code === "behaviour" ? "unsupported-verilog" : flaw.code;
    throw source.error(
      code,
      `in the module ${quoted(name)}: ${flaw.message}`,
      flaw.offset,
      flaw.hint,
    );
  }
}

function needsSynthesis({ flaw, body, uses }: Module, { modules }: ParsedSource): boolean {
  const isYosysWord = (type: string): boolean =>
    /^\$\w+$/.test(type) && !modules.has(type) && !yosysLeaf(type);
  return flaw?.code === "behaviour" || body?.register !== undefined || [...uses].some(isYosysWord);
}

export async function readVerilog(
  context: StepContext<"library">,
  binder: CellBinder,
  options: VerilogOptions,
): Promise<Netlist> {
  const files = filesOf(context.inputs("verilog"), "Verilog");
  let parsed = parseModules(preprocess(files, options.defines, context.open));
  const stems = files.map((file) => file.stem);
  let top = findTop(parsed, binder, { top: options.top, stems }, context.warn);
  let design = modulesBelow(parsed, top, binder);
  if ([...design].some((module) => needsSynthesis(module, parsed))) {
    refuseFlaws(
      parsed,
      [...design].filter(({ flaw }) => flaw?.code !== "behaviour"),
    );
    const { synthesise } = await import("./synthesis.js");
    parsed = await synthesise(context, { parsed, top, design, binder }, options);
    top = parsed.modules.get(top.name)!;
    design = modulesBelow(parsed, top, binder);
  }
  refuseFlaws(parsed, design);
  return elaborate(parsed, top, design, binder, context.warn);
}
