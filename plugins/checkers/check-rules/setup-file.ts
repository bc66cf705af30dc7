/** Reads the cycles that start every program, from a file in the format of vectors.txt. */
import { logicModelOf } from "scanloom/sdk/circuit";
import {
  findPort,
  portBits,
  topName,
  type Bit,
  type Netlist,
  type PortBit,
} from "scanloom/sdk/netlist";
import { counted, didYouMean, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { Protocol, ScriptRow } from "scanloom/sdk/test";

const MOST_CYCLES = 10_000_000;
const FIELDS = [
  { list: "inputs", symbols: "01Z" },
  { list: "clocks", symbols: "01" },
  { list: "outputs", symbols: "01X" },
] as const;

type List = (typeof FIELDS)[number]["list"];

export interface Setup {
  readonly file: InputFile;
  readonly clocks: Protocol["clocks"];
  readonly rows: readonly ScriptRow[];
  /** The line of each row. */
  readonly lines: readonly number[];
}

class SetupReader {
  readonly clocks: Protocol["clocks"][number][] = [];
  readonly rows: ScriptRow[] = [];
  readonly lines: number[] = [];
  private readonly header = new Map<string, PortBit[]>();
  private line = 0;
  private cycles = 0;

  constructor(
    readonly file: InputFile,
    private readonly netlist: Netlist,
    private readonly supplies: ReadonlyMap<string, Bit>,
  ) {
    for (const text of file.text().split(/\r\n?|\n/)) {
      this.line++;
      const [first, ...words] = text.trim().split(/\s+/);
      if (first === "" || first.startsWith("#")) continue;
      if (first === "top") this.checkTop(words.join(" "));
      else if (FIELDS.some(({ list }) => list === first)) this.readList(first as List, words);
      else this.readRow([first, ...words]);
    }
    if (this.rows.length === 0) this.fail("the set-up has no cycle.");
  }

  private fail(message: string): never {
    const hint = "docs/outputs.md describes the format, under vectors.txt.";
    throw this.file.error("bad-setup", message, this.line, hint);
  }

  private checkTop(name: string): void {
    if (name.replace(/^\\/, "") !== topName(this.netlist))
      this.fail(
        `the set-up is for ${quoted(name)}, and the design is \`${topName(this.netlist)}\`.`,
      );
  }

  private readList(list: List, words: readonly string[]): void {
    if (this.header.has(list) || this.rows.length > 0)
      this.fail(`\`${list}\` must stand once, before the first cycle.`);
    const ports: PortBit[] = [];
    this.header.set(list, ports);
    const others = this.header.get({ inputs: "clocks", clocks: "inputs", outputs: "" }[list]) ?? [];
    for (const word of words.join() === "-" ? [] : words) {
      const [, name = word, idle] = (list === "clocks" && /^(.+):([01])$/.exec(word)) || [];
      if (list === "clocks" && idle === undefined)
        this.fail(`the clock ${quoted(word)} needs its idle level, as in \`clk:0\`.`);
      const port = this.portNamed(name, list);
      if (ports.includes(port) || others.includes(port))
        this.fail(`${quoted(name)} is listed twice.`);
      ports.push(port);
      if (list === "clocks") this.clocks.push({ port: port.reference, idle: Number(idle) as Bit });
    }
  }

  private portNamed(name: string, list: List): PortBit {
    const wrong = list === "outputs" ? "input" : "output";
    const port = findPort(this.netlist, name);
    if (port && port.direction !== wrong) return port;
    const fitting = portBits(this.netlist).filter(({ direction }) => direction !== wrong);
    const ending = didYouMean(
      name,
      fitting.map(({ label }) => label),
    );
    return this.fail(
      `the design has no ${list === "outputs" ? "output" : "input"} ${quoted(name)}${ending}`,
    );
  }

  private readRow(words: string[]): void {
    const times = words.at(-1)!.startsWith("*") ? words.pop()!.slice(1) : "1";
    const repeat = /^\d+$/.test(times) ? Number(times) : 0;
    if (repeat < 1) this.fail(`${quoted(`*${times}`)} is no number of repeats.`);
    if ((this.cycles += repeat) > MOST_CYCLES)
      this.fail(`the set-up has over ${MOST_CYCLES} cycles.`);
    if (words.length !== FIELDS.length)
      this.fail("a cycle has three fields: inputs, clocks and outputs, with `-` for an empty one.");
    const [inputs, pulses, expected] = FIELDS.map(({ list, symbols }, field) => {
      const ports = this.header.get(list) ?? [];
      const values = words[field] === "-" ? [] : [...words[field].toUpperCase()];
      if (values.length !== ports.length || values.some((value) => !symbols.includes(value)))
        this.fail(
          `${quoted(words[field])} should be ${counted(ports.length, "value")} for the ${list}, each one of ${symbols}.`,
        );
      return ports.map((port, at) => [port, values[at]] as const);
    });
    const { ports } = logicModelOf(this.netlist);
    const floating = inputs.find(([{ index }, value]) => value === "Z" && ports[index].output < 0);
    if (floating)
      this.fail(`\`${floating[0].label}\` cannot be Z, since the design never drives it.`);
    const levels = (values: typeof inputs): [string, Bit][] =>
      values.flatMap(([{ reference }, value]) =>
        "01".includes(value) ? [[reference, Number(value) as Bit]] : [],
      );
    this.rows.push({
      purpose: "setup",
      repeat,
      inputs: Object.fromEntries([...this.supplies, ...levels(inputs)]),
      pulses: pulses.flatMap(([{ reference }, value]) => (value === "1" ? reference : [])),
      expected: Object.fromEntries(levels(expected)),
    });
    this.lines.push(this.line);
  }
}

/** The supplies have their levels unless the file gives others. */
export function readSetup(
  file: InputFile,
  netlist: Netlist,
  supplies: ReadonlyMap<string, Bit>,
): Setup {
  return new SetupReader(file, netlist, supplies);
}

/** Fails where the set-up gives a level to a port that every program has as a clock. */
export function checkSetupClocks({ file, rows, lines }: Setup, { clocks }: Protocol): void {
  for (const { port, idle } of clocks) {
    const row = rows.findIndex(({ inputs }) => (inputs[port] ?? idle) !== idle);
    if (row < 0) continue;
    const hint = "List it under `clocks`, and pulse it there.";
    throw file.error(
      "bad-setup",
      `\`${port}\` is a clock, and cannot be set like an input.`,
      lines[row],
      hint,
    );
  }
}
