/** Turns behavioural Verilog into structural Verilog, and parses that. */
import { firstIndex } from "scanloom/sdk/math";
import { bitAt, NamePool, verilogName } from "scanloom/sdk/netlist";
import { counted, DftError, listSome, quoted, type StepContext } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { isNumberedName } from "./body.js";
import { yosysLeaf } from "./leaves.js";
import { isEmpty, operandBits, type Body, type Module } from "./module.js";
import { parseModules, type ParsedSource } from "./parser.js";
import { Source } from "./source.js";
import { mappingLibrary, stubOf } from "./synthesis-library.js";
import { script, switchCell, switchMapping } from "./synthesis-script.js";
import { runYosys } from "./yosys.js";

interface Job {
  readonly parsed: ParsedSource;
  readonly top: Module;
  readonly design: ReadonlySet<Module>;
  readonly binder: CellBinder;
}

/** The source with the modules that Yosys should not see blanked out, line for line. */
function designText({ parsed, design, binder, top }: Job, used: ReadonlySet<string>): string {
  const { source, definitions, modules } = parsed;
  let text = "";
  let done = 0;
  for (const module of definitions) {
    const { name, start, offset, end } = module;
    const needed = used.has(name) && !binder.describes(name) && modules.get(name) === module;
    text += source.text.slice(done, start);
    done = end;
    if (!needed && !design.has(module))
      text += source.text.slice(start, end).replace(/[^\n]+/g, "");
    else {
      const boxed = module !== top && (binder.isBlackBox(name) || isEmpty(module));
      text += source.text.slice(start, offset) + (boxed ? "(* blackbox, keep *) " : "");
      text += source.text.slice(offset, end);
    }
  }
  return text + source.text.slice(done);
}

function failure({ parsed: { source }, top }: Job, log: string): DftError {
  const [, line, reason] = /^(?:design\.v:(\d+)\S*: )?ERROR: (.*)$/m.exec(log) ?? [];
  if (reason === undefined) {
    const message = `Yosys failed: ${log.trim().split("\n").slice(-4).join("\n")}`;
    return new DftError("tool-failed", { message, status: 1 });
  }
  let offset = line ? 0 : top.offset;
  for (let passed = 1; passed < Number(line); passed++)
    offset = source.text.indexOf("\n", offset) + 1 || offset;
  const hint = "Correct the source, or synthesise it yourself and give the netlist.";
  const message = `Yosys cannot synthesise the design: ${reason}`;
  return source.error("synthesis-failed", message, offset, hint);
}

/** Yosys numbers its cells. Each storage cell is renamed after its register: `count_reg[3]`. */
function nameRegisters(body: Body, { library }: CellBinder): void {
  const { wires } = body;
  const taken = new Set([...wires, ...body.instances].map(({ name }) => name));
  const port = (operand: number): string => body.operands.port[operand];
  const inverse = new Map<number, number>();
  const unnamed = body.instances.flatMap((instance) => {
    const cell = library.cells.get(instance.type) ?? yosysLeaf(instance.type)?.cell;
    const outputs: number[] = [];
    const inputs: number[] = [];
    for (let operand = instance.first; operand < instance.end; operand++) {
      const drives = cell?.pins.some(
        (pin) => pin.name === port(operand) && pin.direction === "output",
      );
      (drives ? outputs : inputs).push(operandBits(body.operands, operand)[0]);
    }
    // A flip-flop with only an inverted output reaches its register through an inverter.
    if (inputs.length === 1 && outputs.length === 1) inverse.set(inputs[0], outputs[0]);
    return cell?.states.length && isNumberedName(instance.name) ? [{ instance, outputs }] : [];
  });
  for (const { instance, outputs } of unnamed) {
    for (const bit of [...outputs, ...outputs.map((output) => inverse.get(output) ?? 0)]) {
      const wire = wires[firstIndex(wires.length, (at) => wires[at].firstBit > bit) - 1];
      if (!wire || isNumberedName(wire.name)) continue;
      const index = bitAt(wire.range, bit - wire.firstBit);
      const [, stem, word] = /^(.*?)((?:\[\d+\])*)$/.exec(wire.name)!;
      const name = `${stem}_reg${word}${index === undefined ? "" : `[${index}]`}`;
      if (taken.has(name)) continue;
      taken.add((instance.name = name));
      break;
    }
  }
}

/** Yosys calls a module with parameter values `$paramod…\name…`; this numbers the variants instead. */
function nameVariants(netlist: string, taken: Iterable<string>): string {
  const pool = new NamePool([...taken]);
  const names = new Map<string, string>();
  return netlist.replace(/\\\$paramod[^\s\\]*\\([^\s\\]+)\S* /g, (derived, stem: string) => {
    if (!names.has(derived)) names.set(derived, `${verilogName(pool.take(stem))} `);
    return names.get(derived)!;
  });
}

export async function synthesise(
  context: StepContext<"library">,
  job: Job,
  { yosys, keepStructure }: { readonly yosys?: string; readonly keepStructure: boolean },
): Promise<ParsedSource> {
  const { parsed, top, design, binder } = job;
  if (!/^[A-Za-z_]\w*$/.test(top.name)) {
    const message = `the top module ${quoted(top.name)} needs a plain name to be synthesised.`;
    throw parsed.source.error("unsupported-verilog", message, top.offset, "Rename it.");
  }
  const used = new Set([...design].flatMap(({ uses }) => [...uses]));
  const cells = mappingLibrary(binder.library);
  const mapped = cells !== undefined;
  const multiplexer = keepStructure ? switchCell(binder.library, mapped) : undefined;
  const files = {
    "design.v": designText(job, used),
    "stubs.v": [...binder.library.cells.values()]
      .filter(({ name }) => used.has(name))
      .map(stubOf)
      .join(""),
    "cells.lib": cells ?? "",
    "switch-cell.v": multiplexer ? stubOf(multiplexer).replace(", keep", "") : "",
    "switches.v": switchMapping(multiplexer),
  };
  const attempt = (systemVerilog: boolean): ReturnType<typeof runYosys> =>
    runYosys(context, script(top.name, { systemVerilog, mapped, keepStructure }), files, yosys);
  // SystemVerilog goes first since it reads nearly all; older code may use its keywords as names.
  let result = await attempt(true);
  if (result.netlist === undefined) {
    const retry = /syntax error/.test(result.log) ? await attempt(false) : result;
    if (retry.netlist === undefined) throw failure(job, result.log);
    result = retry;
  }
  const file = parsed.source.fileAt(top.offset);
  const notes = [...new Set(result.log.match(/(?<=Warning: ).*/g))];
  if (notes.length > 0)
    context.warn(`${file}: Yosys gave ${counted(notes.length, "warning")}: ${listSome(notes, 3)}`);
  if (!cells && binder.library.cells.size > 0) {
    context.warn(
      `${file}: the Liberty files lack plain gates or flip-flops, so built-in cells are used.`,
    );
  }
  const text = nameVariants(result.netlist!, parsed.modules.keys());
  const synthesised = parseModules(new Source(text, [{ offset: 0, file }]));
  for (const { body } of synthesised.definitions) if (body) nameRegisters(body, binder);
  if (!synthesised.modules.has(top.name))
    throw failure(job, `ERROR: ${quoted(top.name)} has no logic.`);
  return synthesised;
}
