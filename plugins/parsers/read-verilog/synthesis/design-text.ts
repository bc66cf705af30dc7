/** The Verilog that Yosys is given, and the way back from its lines to the user's. */
import { DftError, quoted, type SourceLocation } from "scanloom/sdk/plugin";
import type { CellBinder } from "../../netlists/cell-binder.js";
import { lineAt } from "../../source.js";
import type { Sources } from "../file-list.js";
import { isEmpty, type Module } from "../module.js";
import type { ParsedSource } from "../parser.js";
import { withoutChecks } from "./assertions.js";
import { inYosysDialect } from "./dialect.js";
import { withPlainHeaders } from "./headers.js";
import { PLAIN_TOP } from "./names.js";
import { piecesOf, withoutPackages } from "./packages.js";
import { withNamedPrimitives } from "./primitives.js";
import { Tokens } from "./tokens.js";

export interface Job {
  readonly parsed: ParsedSource;
  readonly top: Module;
  readonly design: ReadonlySet<Module>;
  readonly binder: CellBinder;
  readonly sources: Sources;
}

/** The source with the modules that Yosys should not see blanked out, line for line. */
function neededText({ parsed, design, binder, top }: Job, used: ReadonlySet<string>): string {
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

export class DesignText {
  /** Line for line the same as the source. */
  readonly text: string;
  /** The ports of the top, in the order of its header. */
  readonly ports: readonly string[];
  /** For each line of the text that was last given to Yosys, the line that it came from. */
  private origins: number[] = [];

  constructor(
    private readonly job: Job,
    used: ReadonlySet<string>,
    parameters: readonly string[],
  ) {
    const isTable = (type: string): boolean => job.parsed.modules.get(type)?.table !== undefined;
    const top = { name: job.top.name, plainName: PLAIN_TOP, parameters };
    const hardware = withNamedPrimitives(withoutChecks(neededText(job, used)), isTable);
    ({ text: this.text, ports: this.ports } = withPlainHeaders(hardware, top));
  }

  /** `text` is this one, or one with the same lines. */
  forYosys(text: string, forSlang: boolean): string {
    const pieces = piecesOf(text).map(([start, end]) => ({
      firstLine: lineAt(text, start),
      lines: text.slice(start, end).split("\n"),
    }));
    this.origins = pieces.flatMap(({ firstLine, lines }) => lines.map((_, at) => firstLine + at));
    const ordered = pieces.flatMap(({ lines }) => lines).join("\n");
    if (forSlang) return ordered;
    const plain = withoutPackages(ordered, (name, offset) => {
      throw new DftError("unknown-package", {
        message: `no file has the package ${quoted(name)}.`,
        hint: "Add its file.",
        location: this.locateReported(lineAt(ordered, offset)),
      });
    });
    return inYosysDialect(plain);
  }

  /** Whether the name stands where Verilog would declare a net for it. */
  mayDeclare(name: string): boolean {
    const tokens = new Tokens(this.text);
    for (let at = 0; at < tokens.length; at++) {
      const isInstance = tokens.name(at) !== "" && tokens.at(at + 1) === "(";
      const isTarget = tokens.at(at) === "assign";
      const isGate =
        /^(n?and|x?n?or|buf.*|not.*)$/.test(tokens.at(at)) && tokens.at(at + 1) === "(";
      const end = isTarget
        ? tokens.find(at, "=")
        : isInstance || isGate
          ? tokens.after(at + 1)
          : at;
      for (let inner = at + 1; inner < end; inner++) if (tokens.name(inner) === name) return true;
    }
    return false;
  }

  /** The user's place for a line of `text`. */
  locate(line: number): SourceLocation {
    const { source } = this.job.parsed;
    let offset = 0;
    for (let passed = 1; passed < line; passed++)
      offset = source.text.indexOf("\n", offset) + 1 || offset;
    return source.locate(offset);
  }

  /** The user's place for a line that Yosys names; that of the top if it names none. */
  locateReported(line?: string | number): SourceLocation {
    const origin = this.origins[Number(line) - 1];
    return origin ? this.locate(origin) : this.job.parsed.source.locate(this.job.top.offset);
  }
}
