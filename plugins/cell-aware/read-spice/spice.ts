/** Reads subcircuits. What a simulator would need beside them is passed over. */
import { dirname, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DftError, quoted, type InputFile, type StepContext } from "scanloom/sdk/plugin";
import type { CellNetlists, Channel, Device, Subcircuit, Supply } from "../cell-netlists.js";
import { statementsOf, wordsOf, type Statement } from "./statements.js";

type Context = Pick<StepContext, "open" | "warn">;

interface Draft extends Subcircuit {
  readonly defaults: Map<string, string>;
  readonly supplies: Map<string, Supply>;
  readonly devices: Device[];
}

interface Definition {
  readonly name: string;
  readonly line: number;
  readonly draft: Draft;
}

/** By a device's letter: how many fields it has at least, and what they are. */
const LEAST_FIELDS: Readonly<Record<string, readonly [number, string]>> = {
  m: [4, "a drain, a gate, a source and a model"],
  r: [2, "two nodes"],
  x: [1, "nodes and a subcircuit"],
};

/** Parts the words that stand by position from those of the form `name=value`. */
function argumentsOf(words: readonly string[]): [string[], Map<string, string>] {
  const fields: string[] = [];
  const parameters = new Map<string, string>();
  for (const word of words.map((each) => each.toLowerCase())) {
    const equals = word.indexOf("=");
    if (equals > 0) parameters.set(word.slice(0, equals), word.slice(equals + 1));
    else if (parameters.size === 0 && !/^(\/|params?:)$/.test(word))
      fields.push(word.replace(/^\//, ""));
  }
  return [fields, parameters];
}

class SpiceReader {
  readonly subcircuits = new Map<string, Subcircuit>();
  readonly channels = new Map<string, Channel>();
  readonly globalNodes = new Set<string>();
  readonly parameters = new Map<string, string>();
  private readonly places = new Map<string, string>();
  private readonly paths = new Set<string>();

  constructor(private readonly context: Context) {}

  read(file: InputFile): void {
    if (this.paths.has(resolve(file.path))) return;
    this.paths.add(resolve(file.path));
    const open: Definition[] = [];
    for (const statement of statementsOf(file)) this.take(file, statement, open);
    const unended = open.at(-1);
    if (!unended) return;
    const message = `the subcircuit ${quoted(unended.name)} has no \`.ends\`.`;
    throw file.error("bad-spice", message, unended.line, "Check that the file is complete.");
  }

  private take(file: InputFile, { line, text }: Statement, open: Definition[]): void {
    const fail = (message: string): DftError => file.error("bad-spice", message, line);
    const [first, ...words] = wordsOf(text);
    const [fields, parameters] = argumentsOf(words);
    const draft = open.at(-1)?.draft;
    switch (first.toLowerCase()) {
      case ".subckt": {
        const [name, ...ports] = fields;
        if (!name) throw fail("`.subckt` needs a name.");
        open.push({
          name,
          line,
          draft: { ports, defaults: parameters, supplies: new Map(), devices: [] },
        });
        return;
      }
      case ".ends":
        if (!draft) throw fail("this `.ends` follows no `.subckt`.");
        return this.define(file, open.pop()!);
      case ".pininfo":
        for (const [, port, role] of fields.join(" ").matchAll(/(\S+):([pg])(?!\S)/g))
          draft?.supplies.set(port, role === "p" ? "power" : "ground");
        return;
      case ".global":
        for (const node of fields) this.globalNodes.add(node.replace(/:[pg]$/, ""));
        return;
      case ".param":
        for (const [name, value] of parameters)
          (draft?.defaults ?? this.parameters).set(name, value);
        return;
      case ".model": {
        const [, name, channel] = /^\S+\s+(\S+)\s+([np])mos\b/.exec(text.toLowerCase()) ?? [];
        if (name) this.channels.set(name.replace(/\.\d+$/, ""), channel as Channel);
        return;
      }
      case ".inc":
      case ".include":
        if (words.length === 0) throw fail(`\`${first}\` needs a file.`);
        if (draft) break;
        return this.include(file, line, words[0].replace(/^["']|["']$/g, ""));
    }
    // A conditional or included part is kept, so that its cell is not taken to be understood.
    if (!draft || /^\.(?!if|inc|connect)/i.test(first)) return;
    const [least, expected] = LEAST_FIELDS[first[0].toLowerCase()] ?? [0];
    if (fields.length < least) throw fail(`the device ${quoted(first)} needs ${expected}.`);
    draft.devices.push({ name: first, fields, parameters });
  }

  private define(file: InputFile, { name, line, draft }: Definition): void {
    const earlier = this.subcircuits.get(name);
    if (earlier && !isDeepStrictEqual(earlier, draft)) {
      const message = `the subcircuit ${quoted(name)} differs from that at ${this.places.get(name)}.`;
      throw file.error("bad-spice", message, line, "Give one netlist of each cell.");
    }
    this.subcircuits.set(name, draft);
    this.places.set(name, `${file.path}:${line}`);
  }

  /** A library often includes device models that only its maker has, and they are not needed. */
  private include(file: InputFile, line: number, name: string): void {
    let included: InputFile;
    try {
      included = this.context.open(resolve(dirname(file.path), name));
    } catch (error) {
      if (!(error instanceof DftError) || error.code !== "missing-file") throw error;
      return this.context.warn(
        `${file.path}:${line} includes ${quoted(name)}, which is not there.`,
      );
    }
    this.read(included);
  }
}

export function readCellNetlists(files: readonly InputFile[], context: Context): CellNetlists {
  const reader = new SpiceReader(context);
  for (const file of files) reader.read(file);
  const { subcircuits, channels, globalNodes, parameters } = reader;
  if (subcircuits.size > 0) return { subcircuits, channels, globalNodes, parameters };
  const hint = "Give the SPICE or CDL netlists of the library's cells.";
  throw files.length > 0
    ? files[0].error("bad-spice", "the file has no `.subckt`.", undefined, hint)
    : new DftError("missing-file", { message: "no SPICE file was given.", hint });
}
