import { quoted } from "scanloom/sdk/plugin";
import { BodyReader, isBehavioural } from "./body.js";
import { Flaw, Lexer } from "./lexer.js";
import { isEmpty, type Module, type PrimitiveTable } from "./module.js";
import type { Source } from "./source.js";

/** SystemVerilog's items outside modules, which only synthesis needs, with their last words. */
const OUTER_ITEMS = new Map([
  ["package", "endpackage"],
  ["interface", "endinterface"],
  ["function", "endfunction"],
  ["config", "endconfig"],
  ["task", "endtask"],
  ["class", "endclass"],
  ["program", "endprogram"],
  ["checker", "endchecker"],
  ["property", "endproperty"],
  ["sequence", "endsequence"],
  ["bind", ";"],
  ["timeunit", ";"],
  ["timeprecision", ";"],
  ["import", ";"],
  ["typedef", ";"],
  ["parameter", ";"],
  ["localparam", ";"],
]);

/** Skips to the closing keyword, noting each name that stands where a type could. */
function survey(lexer: Lexer, closing: string): { uses: Set<string>; behavioural: boolean } {
  const uses = new Set<string>();
  let behavioural = false;
  let braces = 0;
  let startsItem = false;
  while ((braces > 0 && closing === ";") || !lexer.is(closing)) {
    if (lexer.kind === "end" || lexer.is("module")) break;
    const name = lexer.isName() ? lexer.text : "";
    behavioural ||= isBehavioural(lexer.keyword());
    braces += lexer.is("{") ? 1 : lexer.is("}") ? -1 : 0;
    const endsItem = lexer.is(";");
    lexer.advance();
    const isUnnamed = startsItem && lexer.is("(");
    if (name !== "" && (lexer.isName() || lexer.is("#") || isUnnamed)) uses.add(name);
    startsItem = endsItem;
  }
  return { uses, behavioural };
}

function close(lexer: Lexer, closing: string, what: string): void {
  if (!lexer.accept(closing)) {
    const message = `${what} is not closed: expected \`${closing}\`, and found ${quoted(lexer.text)}.`;
    throw lexer.source.syntaxError(message, lexer.previousEnd);
  }
  if (lexer.accept(":")) lexer.advance();
}

/** The table itself is read only if the design uses it. */
function readPrimitive(lexer: Lexer): PrimitiveTable {
  const passTo = (closing: string): string[] => {
    const names: string[] = [];
    for (; !lexer.is(closing); lexer.advance()) {
      if (lexer.kind === "end" || lexer.is("endprimitive"))
        throw lexer.unexpected(`\`${closing}\``);
      if (lexer.isName() && !/^(output|input|reg)$/.test(lexer.keyword())) names.push(lexer.text);
    }
    lexer.advance();
    return names;
  };
  const ports = passTo(";");
  passTo("table");
  const start = lexer.previousEnd;
  passTo("endtable");
  return { ports, text: lexer.source.text.slice(start, lexer.previousEnd - "endtable".length) };
}

function readModule(lexer: Lexer): Module {
  const { source, start: offset, previousEnd: start } = lexer;
  const primitive = lexer.is("primitive");
  const closing = primitive ? "endprimitive" : "endmodule";
  lexer.advance();
  if (lexer.is("automatic")) lexer.advance();
  if (!lexer.isName()) throw source.syntaxError("a module has no name.", offset);
  const name = lexer.text;
  lexer.advance();
  const bodyStart = lexer.start;
  const reader = new BodyReader(lexer, offset);
  let content: Pick<Module, "body" | "flaw" | "uses" | "table">;
  try {
    const body = primitive ? undefined : reader.read();
    const uses = new Set<string>();
    for (const instance of body?.instances ?? []) if (!instance.primitive) uses.add(instance.type);
    const table = primitive ? readPrimitive(lexer) : undefined;
    content = { body, uses, table, flaw: reader.skipped };
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    lexer.rewind(bodyStart);
    const { uses, behavioural } = survey(lexer, closing);
    // Outside the netlist grammar, only synthesis can tell a slip from valid source.
    const doubtful = behavioural || /\.sv(\.gz)?$/i.test(source.fileAt(offset));
    const deferred = error.code === "verilog-syntax" && doubtful;
    const flaw = deferred ? new Flaw(error.message, error.offset, "behaviour") : error;
    content = { body: reader.interfaceOnly(), flaw, uses };
  }
  close(lexer, closing, `the module ${quoted(name)}`);
  const isModel = primitive || reader.hasTiming || source.inCellDefinition(offset);
  return { name, offset, start, end: lexer.previousEnd, isModel, ...content };
}

export interface ParsedSource {
  readonly source: Source;
  /** Every definition in the text, repeats included. */
  readonly definitions: readonly Module[];
  readonly modules: ReadonlyMap<string, Module>;
}

/** Of two modules with one name, a full one wins over a stub; two different full ones are a flaw. */
function merge(source: Source, earlier: Module, later: Module): Module {
  const textOf = ({ offset, end }: Module): string =>
    source.text.slice(offset, end).replace(/\s+/g, " ");
  if (isEmpty(later) || textOf(earlier) === textOf(later)) return earlier;
  if (isEmpty(earlier)) return later;
  const { file, line } = source.locate(earlier.offset);
  const message = `it is already defined at ${file}:${line}.`;
  const flaw = new Flaw(message, later.offset, "duplicate-name", "Give only one of the two.");
  return { ...later, flaw };
}

export function parseModules(source: Source): ParsedSource {
  const lexer = new Lexer(source);
  const definitions: Module[] = [];
  const modules = new Map<string, Module>();
  while (lexer.kind !== "end") {
    const keyword = lexer.keyword();
    const closing = OUTER_ITEMS.get(keyword);
    if (keyword === "module" || keyword === "macromodule" || keyword === "primitive") {
      const module = readModule(lexer);
      const earlier = modules.get(module.name);
      definitions.push(module);
      modules.set(module.name, earlier ? merge(source, earlier, module) : module);
    } else if (closing) {
      survey(lexer, closing);
      close(lexer, closing, `\`${keyword}\``);
    } else if (!lexer.accept(";")) {
      const { message, offset } = lexer.unexpected("`module`");
      throw source.syntaxError(message, offset);
    }
  }
  return { source, definitions, modules };
}
