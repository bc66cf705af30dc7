/** The signals, groups and waveforms of a STIL file. */
import { didYouMean } from "scanloom/sdk/plugin";
import { indexesOf, MAXIMUM_BUS_BITS, widthOf } from "../../source.js";
import { unquote, type Statement, type StilSource } from "./syntax.js";
import { Times } from "./times.js";
import { readWaveform, type Waveform } from "./waveforms.js";

const SIGNAL_TYPES = ["In", "Out", "InOut", "Supply", "Pseudo"];

/** For each signal, its waveforms by character. */
export type WaveformTable = readonly Map<string, Waveform>[];

export class Definitions {
  readonly signals: { readonly name: string; readonly type: string }[] = [];
  /** For each signal that has a WFCMap: the character that two joined ones give. */
  readonly joins = new Map<number, Map<string, string>>();
  /** The body of the PatternExec that is run. */
  readonly execution: readonly Statement[];
  /** Those that were used so far. */
  readonly tables = new Map<string, WaveformTable>();
  private readonly tableBodies = new Map<string, readonly Statement[]>();
  /** Signals, groups and the expressions met so far. */
  private readonly members = new Map<string, readonly number[]>();

  private readonly times: Times;

  constructor(private readonly source: StilSource) {
    const executions = source.blocks("PatternExec");
    this.execution = (executions.find(({ words }) => !words[1]) ?? executions[0])?.block ?? [];
    this.times = new Times(source, this.execution);
    for (const statement of this.entriesOf("Signals")) this.addSignal(statement);
    for (const statement of this.entriesOf("SignalGroups")) {
      const { words } = statement;
      if (words[1] !== "=") source.fail(statement, "a group needs a name, `=` and its signals.");
      const signals = this.resolve(words.slice(2), statement);
      this.members.set(unquote(words[0]), signals);
      this.readAttributes(statement, signals);
    }
    for (const statement of this.entriesOf("Timing")) {
      if (statement.words[0] === "WaveformTable")
        this.tableBodies.set(unquote(statement.words[1]), statement.block);
    }
  }

  /** Read at its first use: a table that is never used may have times that no category gives. */
  table(name: string, at: Statement): WaveformTable {
    const body = this.tableBodies.get(name);
    // While it is being read, a table that inherits from itself finds none.
    this.tableBodies.delete(name);
    if (body) this.tables.set(name, this.readTable(body));
    return this.tables.get(name) ?? this.source.fail(at, `no waveform table is named \`${name}\`.`);
  }

  /**
   * The statements in the top-level blocks of one kind. Of those with a name, only the ones that the
   * PatternExec or a burst chooses count, if it chooses any. They come last, and so override.
   */
  entriesOf(keyword: string): Statement[] {
    const within = (block: readonly Statement[]): Statement[] =>
      block.flatMap((each) => [each, ...within(each.block)]);
    const bursts = this.source.blocks("PatternBurst").flatMap(({ block }) => within(block));
    const chosen = [...this.execution, ...bursts].flatMap(({ words }) =>
      words[0] === keyword ? unquote(words[1]) : [],
    );
    const blocks = this.source.blocks(keyword);
    const named = blocks.filter(
      ({ words }) => words[1] && (chosen.length === 0 || chosen.includes(unquote(words[1]))),
    );
    const owners = new Map<string, Statement>();
    for (const owner of keyword === "Pattern" ? [] : named) {
      for (const entry of owner.block) {
        const name = unquote(entry.words[keyword === "Timing" ? 1 : 0]);
        if (entry.block.length > 0 && (owners.get(name) ?? owner) !== owner)
          this.source.unsupported(entry, `Giving \`${name}\` two meanings in ${keyword} blocks`);
        owners.set(name, owner);
      }
    }
    return [...blocks.filter(({ words }) => !words[1]), ...named].flatMap(({ block }) => block);
  }

  /** The signals of a name or of an expression such as `'"a" + b[3..0] - c'`. */
  resolve(words: readonly string[], at: Statement): readonly number[] {
    const text = words.join("");
    const known = words.length === 1 && this.members.get(unquote(text));
    if (known) return known;
    let result: number[] = [];
    let sign = "+";
    const outer: [number[], string][] = [];
    const expression = text.startsWith("'") ? text.slice(1, -1) : text;
    for (const [term] of expression.matchAll(/(?:"[^"]*"|\w+)(?:\s*\[[^\]]*\])?|\S/g)) {
      if (term === "+" || term === "-") {
        sign = term;
      } else if (term === "(") {
        outer.push([result, sign]);
        [result, sign] = [[], "+"];
      } else {
        let operand = result;
        if (term === ")") [result, sign] = outer.pop() ?? this.source.fail(at, "a `(` is missing.");
        else operand = this.expand(term, at).flatMap((name) => this.lookUp(name, at));
        const removed = new Set(sign === "-" ? operand : []);
        if (sign === "-") result = result.filter((signal) => !removed.has(signal));
        else for (const signal of operand) result.push(signal);
      }
      if (result.length > MAXIMUM_BUS_BITS) this.source.fail(at, "the group is too large.");
    }
    if (outer.length > 0) this.source.fail(at, "a `)` is missing.");
    return result;
  }

  private lookUp(name: string, at: Statement): readonly number[] {
    const known = this.members.get(name);
    if (known) return known;
    const ending = didYouMean(name, this.members.keys());
    this.source.fail(at, `no signal or group is named \`${name}\`${ending}`);
  }

  /** `a[2..0]` gives three names. */
  private expand(term: string, at: Statement): string[] {
    const match = /^("[^"]*"|\w+)\s*\[\s*(\d+)\s*(?:\.\.\s*(\d+)\s*)?\]$/.exec(term);
    if (!match) return [unquote(term)];
    const range = { left: Number(match[2]), right: Number(match[3] ?? match[2]) };
    if (widthOf(range) > MAXIMUM_BUS_BITS) this.source.fail(at, `the range ${term} is too large.`);
    return indexesOf(range).map((index) => `${unquote(match[1])}[${index}]`);
  }

  private readAttributes({ block }: Statement, signals: readonly number[]): void {
    const base = block.find(({ words }) => words[0] === "Base");
    if (base) this.source.unsupported(base, "Vector data in hexadecimal or decimal");
    for (const { words } of block.find(({ words }) => words[0] === "WFCMap")?.block ?? []) {
      const [, pair, result] = /^(\w\w)->(\w)$/.exec(words.join("")) ?? [];
      for (const signal of pair ? signals : [])
        this.joins.set(signal, new Map(this.joins.get(signal)).set(pair, result));
    }
  }

  private addSignal(statement: Statement): void {
    const type = statement.words.at(-1) ?? "";
    if (statement.words.length < 2 || !SIGNAL_TYPES.includes(type)) {
      this.source.fail(statement, `a signal needs a name and one of ${SIGNAL_TYPES.join(", ")}.`);
    }
    for (const name of this.expand(statement.words.slice(0, -1).join(""), statement)) {
      if (this.members.has(name)) this.source.fail(statement, `\`${name}\` is declared twice.`);
      this.members.set(name, [this.signals.push({ name, type }) - 1]);
      this.readAttributes(statement, this.members.get(name)!);
    }
  }

  private readTable(block: readonly Statement[]): WaveformTable {
    const table = this.signals.map(() => new Map<string, Waveform>());
    const labels = new Map<string, number>();
    for (const part of block) {
      if (part.words[0] === "InheritWaveformTable") {
        const parent = this.table(unquote(part.words.at(-1)), part);
        parent.forEach((waveforms, signal) => (table[signal] = new Map(waveforms)));
      }
      if (part.words[0] !== "Waveforms") continue;
      for (const entry of part.block) {
        const signals = this.resolve(entry.words, entry);
        for (const { words: characters, block: events } of entry.block) {
          [...characters.join("")].forEach((character, choice) => {
            const waveform = readWaveform(events, choice, this.times, labels);
            for (const signal of signals) table[signal].set(character, waveform);
          });
        }
      }
    }
    return table;
  }
}
