import { libraryParts, wireParts } from "scanloom/sdk/hardware";
import { gateCell, OPEN, pinIndex, storageCell } from "scanloom/sdk/netlist";
import type { Cell, Library, Netlist } from "scanloom/sdk/netlist";
import { quoted, type InputFile } from "scanloom/sdk/plugin";
import { coverCell } from "../netlists/cover.js";
import { IMPLIED_CLOCK, SignalCircuit } from "../netlists/signal-circuit.js";
import { isYosysAnnotation, yosysCell, type YosysCell } from "../netlists/yosys-cells.js";
import type { Warn } from "../source.js";
import { PORT_LISTS, readModels, SYNTAX_HINT, unreadable } from "./models.js";
import type { Model, Statement } from "./models.js";

const MAXIMUM_DEPTH = 64;
const MAXIMUM_STATEMENTS = 5_000_000;
const LATCH_TYPES = new Map<string, Parameters<typeof storageCell>[0]>([
  ["re", { kind: "flip-flop" }],
  ["fe", { kind: "flip-flop", negative: true }],
  ["ah", { kind: "latch" }],
  ["al", { kind: "latch", negative: true }],
]);

/** One use of a model. Its signals get a prefix, but its ports are the signals outside. */
interface Use {
  readonly model: Model;
  readonly prefix: string;
  readonly ports: ReadonlyMap<string, string>;
  readonly depth: number;
}

function isPart({ keyword, args }: Statement): boolean {
  return (keyword === ".subckt" || keyword === ".gate") && args.length > 0;
}

/** Reads the Berkeley Logic Interchange Format. Initial values are dropped: a chip has none. */
export class BlifReader {
  private readonly models: Map<string, Model>;
  private readonly circuit: SignalCircuit;
  private readonly uses: Use[];
  private readonly covers = new Map<string, Cell>();
  /** The library, if the file has cells of it. */
  private readonly mappedTo: Library | undefined;
  private statements = 0;

  constructor(
    private readonly file: InputFile,
    private readonly library: Library | undefined,
    private readonly warn: Warn,
  ) {
    this.models = readModels(file, warn);
    const models = [...this.models.values()];
    const types = new Set(
      models.flatMap(({ statements }) => statements.filter(isPart).map(({ args }) => args[0])),
    );
    const isMapped = [...types].some((type) => library?.cells.get(type)?.kind === "logic");
    this.mappedTo = isMapped ? library : undefined;
    // The first model is the top, but Yosys writes them in any order unless it is told the top.
    const top = models.find(({ name }) => !types.has(name)) ?? models[0];
    // Converters often name a model after the path of the file it came from.
    const name = top.name.replace(/^.*\/|\.(bench|blif)$/gi, "");
    this.circuit = new SignalCircuit(file, name, "blif");
    this.uses = [{ model: top, prefix: "", ports: new Map(), depth: 0 }];
  }

  read(): Netlist {
    for (const use of this.uses) {
      for (const statement of use.model.statements) this.add(use, statement);
    }
    return this.circuit.finish(this.warn, ["$false", "$true"]);
  }

  private add(use: Use, statement: Statement): void {
    const { circuit } = this;
    const { keyword, args, line, rows } = statement;
    const signal = (name: string): string => use.ports.get(name) ?? use.prefix + name;
    const net = (name: string): number => circuit.net(signal(name));
    if (PORT_LISTS.includes(keyword)) {
      for (const name of use.depth === 0 ? args : []) {
        if (keyword === ".outputs") circuit.addOutput(name);
        else circuit.addInput(name, line);
      }
    } else if (keyword === ".names" && args.length > 0) {
      const key = `${args.length} ${rows}`;
      if (!this.covers.has(key)) {
        const cubes = rows.map(([cube]) => cube);
        this.covers.set(key, coverCell(cubes, args.length - 1, rows[0]?.[1] === "0"));
      }
      circuit.addGate(this.covers.get(key)!, args.map(net), line);
    } else if (keyword === ".conn" && args.length === 2)
      circuit.addGate(gateCell("buf", 1), args.map(net), line);
    else if (keyword === ".latch") {
      const clocked = args.length > 3;
      const shape = LATCH_TYPES.get(clocked ? args[2] : "re");
      const initial = args[clocked ? 4 : 2] ?? "0";
      if (!shape || args.length < 2 || args.length > 5 || !/^[0-3]$/.test(initial)) {
        const message = `cannot read the latch ${quoted(args.join(" "))}.`;
        const hint = "Write `.latch input output [re|fe|ah|al clock] [0|1|2|3]`.";
        throw this.file.error("blif-syntax", message, line, hint);
      }
      const clock = clocked && args[3] !== "NIL" ? net(args[3]) : IMPLIED_CLOCK;
      circuit.addGate(storageCell(shape), [net(args[0]), clock, net(args[1])], line);
    } else if (isPart(statement)) {
      if (isYosysAnnotation(args[0])) return;
      const pairs = args
        .slice(1)
        .map((pair) => /^([^=]+)=(.+)$/.exec(pair) ?? this.malformed(statement));
      const ports = new Map(pairs.map(([, port, name]) => [port, signal(name)]));
      if (ports.size < pairs.length) {
        const message = `a port of ${quoted(args[0])} is connected twice.`;
        throw this.file.error("blif-syntax", message, line, "Name each port once.");
      }
      this.addPart(use, statement, ports);
    } else this.malformed(statement);
  }

  private addPart(use: Use, { args: [type], line }: Statement, ports: Map<string, string>): void {
    const { file } = this;
    const cell = this.library?.cells.get(type);
    const model = this.models.get(type);
    const generic = yosysCell(type);
    const checkPorts = (has: (port: string) => boolean): void => {
      const stranger = [...ports.keys()].find((port) => !has(port));
      if (stranger === undefined) return;
      const message = `${quoted(type)} has no port ${quoted(stranger)}.`;
      throw file.error("unknown-pin", message, line, SYNTAX_HINT);
    };
    if (cell?.unsupported) {
      const message = `the cell ${quoted(type)} cannot be modelled: ${cell.unsupported}.`;
      throw file.error("unsupported-cell", message, line, "Map the design without this cell.");
    } else if (cell) {
      checkPorts((port) => pinIndex(cell, port) >= 0);
      const nets = cell.pins.map(({ name }) =>
        ports.has(name) ? this.circuit.net(ports.get(name)!) : OPEN,
      );
      this.circuit.addGate(cell, nets, line);
    } else if (model && !model.statements.some(({ keyword }) => keyword === ".blackbox")) {
      const headers = model.statements.filter(({ keyword }) => PORT_LISTS.includes(keyword));
      const names = new Set(headers.flatMap(({ args }) => args));
      checkPorts((port) => names.has(port));
      this.statements += model.statements.length;
      if (use.depth >= MAXIMUM_DEPTH || this.statements > MAXIMUM_STATEMENTS) {
        const message = `${quoted(type)} contains itself, or expands beyond the limit.`;
        throw file.error("design-too-large", message, line, "Check the `.subckt` lines.");
      }
      const prefix = `${use.prefix}${type}_${this.uses.length}/`;
      this.uses.push({ model, prefix, ports, depth: use.depth + 1 });
    } else if (generic) {
      checkPorts((port) => generic.ports.includes(port));
      this.addYosysCell(generic, ports, line);
    } else if (type === "$_FF_" && ports.has("D") && ports.has("Q")) {
      const [data, output] = ["D", "Q"].map((port) => this.circuit.net(ports.get(port)!));
      this.circuit.addGate(storageCell({ kind: "flip-flop" }), [data, IMPLIED_CLOCK, output], line);
    } else {
      const hint = /^\$[a-z]/.test(type)
        ? "BLIF loses the parameters of such a cell. In Yosys, run `synth` before `write_blif`."
        : "Add its model to the file, or give a Liberty file that has it.";
      throw file.error("unknown-cell", `nothing gives the logic of ${quoted(type)}.`, line, hint);
    }
  }

  private addYosysCell(whole: YosysCell, signals: Map<string, string>, line: number): void {
    const { circuit, mappedTo } = this;
    const newNet = (): number => circuit.newNet(signals.get(whole.ports.at(-1)!) ?? "open");
    const nets = whole.ports.map((port) =>
      signals.has(port) ? circuit.net(signals.get(port)!) : newNet(),
    );
    for (const part of wireParts(whole.parts, nets, newNet)) {
      const mapped = mappedTo && libraryParts(part.cell, mappedTo);
      for (const { cell, wires } of mapped ? wireParts(mapped, part.wires, newNet) : [part])
        circuit.addGate(cell, wires, line);
    }
  }

  private malformed({ keyword, args, line }: Statement): never {
    throw unreadable(this.file, [keyword, ...args], line);
  }
}
