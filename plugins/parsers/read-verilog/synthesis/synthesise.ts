/** Turns behavioural Verilog into structural Verilog, and parses that. */
import { counted, DftError, listSome, quoted } from "scanloom/sdk/plugin";
import type { InputFile, StepContext } from "scanloom/sdk/plugin";
import { lineAt } from "../../source.js";
import { findNamedFile } from "../file-list.js";
import type { Wire } from "../module.js";
import { parseModules, type ParsedSource } from "../parser.js";
import { Source } from "../source.js";
import { findUnnamedInterface } from "./dialect.js";
import { DesignText, type Job } from "./design-text.js";
import { canMapTo, mappingLibrary, stubOf } from "./library.js";
import { MemoryFiles } from "./memory-files.js";
import { nameModules, nameRegisters, PLAIN_TOP } from "./names.js";
import { PRIMITIVE_STUBS } from "./primitives.js";
import { script, switchCell, switchMapping, type Reader } from "./script.js";
import { RECENT_NODE, recentYosys, runYosys, usualYosys } from "./yosys.js";
import type { Yosys, YosysResult } from "./yosys.js";

const ERROR = /^(?:design\.v:(\d+)\S*: )?ERROR: (.*)$/m;
const SLANG_ERROR = /^design\.v:(\d+)\S* error: (.*)$/m;
const WARNING = /(?<=^(?:\S+\.v\S*: )?Warning: |^design\.v\S+ warning: ).*/gm;
const MISSING_MEMORY = /(?:Can not open file `|failed to open file ')(.*)[`']/;
const IMPLICIT = /^design\.v:(\d+)\S*: Warning: Identifier `\\(\S+)' is implicitly declared/gm;

const RECENT_HINT = `Node ${RECENT_NODE} or later, or a \`yosys\` with \`read_slang\`, reads more SystemVerilog.`;

interface Options {
  readonly yosys?: string;
  readonly keepStructure: boolean;
  readonly parameters: readonly string[];
}

/** A netlist, or why there is none. */
type Attempt = YosysResult & { readonly error?: DftError };

function isSlang(reader: Reader): boolean {
  return reader === "slang" || reader === "flatSlang";
}

class Synthesis {
  readonly text: DesignText;
  readonly memories: MemoryFiles;
  private readonly files: Record<string, string>;

  constructor(
    private readonly context: StepContext<"library">,
    private readonly job: Job,
    private readonly options: Options,
  ) {
    const { parsed, design, binder } = job;
    const used = new Set([...design].flatMap(({ uses }) => [...uses]));
    const mapped = canMapTo(binder.library);
    const multiplexer = options.keepStructure ? switchCell(binder.library, mapped) : undefined;
    const cells = new Map([...binder.models, ...binder.library.cells]);
    const orderOf = (name: string): string[] | undefined =>
      parsed.modules.get(name)?.body?.ports.map((port) => port.name);
    const stubs = [...cells.values()]
      .filter(({ name, builtin }) => used.has(name) && !builtin)
      .map((cell) => stubOf(cell, orderOf(cell.name)));
    this.files = {
      "stubs.v": stubs.join("") + PRIMITIVE_STUBS,
      "cells.lib": mapped ? mappingLibrary(binder.library) : "",
      "switch-cell.v": multiplexer ? stubOf(multiplexer).replace(", keep", "") : "",
      "switches.v": switchMapping(multiplexer),
    };
    this.text = new DesignText(job, used, options.parameters);
    this.memories = new MemoryFiles(this.text.text, (name, offset) => {
      const { file } = this.text.locate(lineAt(this.text.text, offset));
      return this.open(name, file);
    });
  }

  /** SystemVerilog goes first since it reads nearly all; older code may use its keywords as names. */
  async run(): Promise<YosysResult> {
    const usual = usualYosys(this.options.yosys);
    const first = await this.attempt(usual, "systemVerilog");
    if (!first.error) return first;
    const second = /syntax error/.test(first.log) ? await this.attempt(usual, "verilog") : first;
    if (!second.error) return second;
    const recent = first.error.code === "synthesis-failed" && recentYosys(this.options.yosys);
    let last = recent ? await this.attempt(recent, "slang") : first;
    if (recent && last.log.includes("across preserved module boundary"))
      last = await this.attempt(recent, "flatSlang");
    if (!last.error) return last;
    throw SLANG_ERROR.test(last.log) ? last.error : first.error;
  }

  private open(name: string, from: string): InputFile | undefined {
    const path = findNamedFile(name, from, this.job.sources);
    return path === undefined ? undefined : this.context.open(path);
  }

  private async attempt(yosys: Yosys, reader: Reader): Promise<Attempt> {
    const { text, memories, options } = this;
    const { library } = this.job.binder;
    const misread = isSlang(reader) ? -1 : findUnnamedInterface(text.text);
    if (misread >= 0) {
      const location = text.locate(lineAt(text.text, misread));
      const message = "Yosys connects an interface only by name, as in `.bus(bus)`.";
      const hint = `Write it so. ${RECENT_HINT}`;
      return { log: "", error: new DftError("synthesis-failed", { message, hint, location }) };
    }
    const settings = { ...options, reader, library: canMapTo(library) ? library : undefined };
    const result = await runYosys(this.context, yosys, script(settings), {
      ...this.files,
      ...memories.copies,
      "design.v": text.forYosys(memories.redirected(text.text), isSlang(reader)),
    });
    const { log, netlist } = result;
    if (netlist !== undefined) return { ...result, error: this.unresolvedName(log) };
    const [, line, reason] = SLANG_ERROR.exec(log) ?? ERROR.exec(log) ?? [];
    if (reason === undefined) {
      const message = `Yosys failed: ${log.trim().split("\n").slice(-4).join("\n")}`;
      return { log, error: new DftError("tool-failed", { message, status: 1 }) };
    }
    const name = MISSING_MEMORY.exec(reason)?.[1].trim();
    if (name === undefined) return { log, error: this.failure(reason, line, reader) };
    // A name that is put together from pieces shows only now.
    const location = text.locateReported(line);
    if (memories.add(name, () => this.open(name, location.file)))
      return this.attempt(yosys, reader);
    throw new DftError("missing-file", {
      message: `cannot find ${quoted(name)}, from which a memory is filled.`,
      hint: "Put it beside the source, or name its folder in `includeDirs`.",
      location,
    });
  }

  /** Yosys makes a loose wire of a name that it cannot follow, and then drops the logic behind it. */
  private unresolvedName(log: string): DftError | undefined {
    const loose = log.match(/.* is used but has no driver/g) ?? [];
    // The signals of an interface are declared late, after such a warning.
    const hasInterfaces = this.text.text.includes("endinterface");
    for (const [, line, name] of log.matchAll(IMPLICIT)) {
      const isLate =
        hasInterfaces && name.includes(".") && !loose.some((each) => each.includes(name));
      if (!name.includes("::") && (loose.length === 0 || isLate || this.text.mayDeclare(name)))
        continue;
      return this.failure(`it finds no declaration of ${quoted(name)}.`, line, "systemVerilog");
    }
    return undefined;
  }

  private failure(reason: string, line: string | undefined, reader: Reader): DftError {
    const location = this.text.locateReported(line);
    const mayBeValid = !isSlang(reader) && /\.svh?(\.gz)?$/i.test(location.file);
    return new DftError("synthesis-failed", {
      message: `Yosys cannot synthesise the design: ${reason.replaceAll(PLAIN_TOP, () => this.job.top.name).replaceAll("$$", "::")}`,
      hint: `Correct the source, or synthesise it yourself and give the netlist.${mayBeValid ? ` ${RECENT_HINT}` : ""}`,
      location,
    });
  }
}

export async function synthesise(
  context: StepContext<"library">,
  job: Job,
  options: Options,
): Promise<ParsedSource> {
  const { parsed, top, binder } = job;
  const synthesis = new Synthesis(context, job, options);
  const { log, netlist = "", initialised = [] } = await synthesis.run();
  const file = parsed.source.fileAt(top.offset);
  const notes = [...new Set(log.replaceAll(PLAIN_TOP, () => top.name).match(WARNING))];
  if (notes.length > 0)
    context.warn(`${file}: Yosys gave ${counted(notes.length, "warning")}: ${listSome(notes, 3)}`);
  if (!canMapTo(binder.library) && binder.library.cells.size > 0) {
    context.warn(
      `${file}: the Liberty files lack plain gates or flip-flops, so built-in cells are used.`,
    );
  }
  if (initialised.length > 0 && Object.keys(synthesis.memories.copies).length > 0) {
    context.warn(
      `${file}: only a memory that is never written keeps the contents of its file. These start unknown: ${listSome(initialised)}.`,
    );
  }
  const text = nameModules(netlist, top.name, parsed.modules.keys());
  const synthesised = parseModules(new Source(text, [{ offset: 0, file }]));
  for (const { body } of synthesised.definitions) if (body) nameRegisters(body, binder);
  const result = synthesised.modules.get(top.name);
  if (!result) {
    const message = `Yosys finds no logic in ${quoted(top.name)}.`;
    throw parsed.source.error("synthesis-failed", message, top.offset, "Check `top`.");
  }
  // Behind slang the ports come in another order.
  const places = new Map(synthesis.text.ports.map((name, place) => [name, place]));
  const ports = (result.body?.ports ?? []) as Wire[];
  if (ports.every(({ name }) => places.has(name)))
    ports.sort((left, right) => places.get(left.name)! - places.get(right.name)!);
  return synthesised;
}
