/** Runs the patterns, procedures and macros of a STIL file. */
import { Z } from "scanloom/sdk/netlist";
import type { CycleStep, ProgramStep } from "scanloom/sdk/test";
import { keyIn, MISSING, signalOfKey, VectorData, type Arguments } from "./data.js";
import type { Definitions } from "./definitions.js";
import { shiftSteps, vectorSteps, type WaveformStream } from "./steps.js";
import { unquote, type Statement, type StilSource } from "./syntax.js";
import { joined, NO_WAVEFORM, type Waveform } from "./waveforms.js";

const MAXIMUM_CALL_DEPTH = 32;
/** Bounds what loops may unroll into: each statement run counts with the number of signals. */
const MAXIMUM_WORK = 2 ** 29;
const STATEMENT_WORK = 256;
const PATTERN_LABEL = /^pattern[ _]*(\d+)/i;
const IGNORED = [
  "BreakPoint",
  "IddqTestPoint",
  "ScanChain",
  "ActiveScanChains",
  "E",
  "Equivalent",
  "X",
];

/** One call of a procedure or macro, or a pattern block. */
interface Frame {
  readonly name: string;
  readonly body: readonly Statement[];
  readonly depth: number;
  /** How often its Shift block runs. */
  readonly shifts: number;
  /** For each signal, the characters that its `#` will take, and how many it has taken. */
  readonly data: Arguments;
  readonly taken: Map<number | string, number>;
  /** What each signal had before its first `#`: it stands in for missing data. */
  readonly padding: Map<number, string>;
}

function newFrame(
  body: readonly Statement[],
  call = { name: "", depth: 0, shifts: 0, data: new Map() as Arguments },
): Frame {
  return { ...call, body, taken: new Map(), padding: new Map() };
}

function isVector({ words }: Statement): boolean {
  return words[0] === "V" || words[0] === "Vector";
}

export class PatternRunner {
  /** Their arrays follow the file's signals. */
  readonly steps: ProgramStep[] = [];
  /** By signal. Two characters are joined. */
  private characters: string[];
  private fixed = new Set<number>();
  private table = "";
  private pattern?: number;
  private lastPattern?: number;
  private work = 0;
  private takes = 0;
  private loadCount = 0;
  private stopped = false;
  private readonly vectorData: VectorData;
  private readonly hasLabels: boolean;
  private readonly bodies = new Map<string, readonly Statement[]>();
  private readonly ignored: Set<string>;

  constructor(
    private readonly source: StilSource,
    private readonly definitions: Definitions,
  ) {
    this.vectorData = new VectorData(source, definitions);
    this.characters = definitions.signals.map(() => "");
    for (const [verb, keyword] of Object.entries({ Call: "Procedures", Macro: "MacroDefs" })) {
      for (const { words, block } of definitions.entriesOf(keyword)) {
        this.bodies.set(`${verb} ${unquote(words[0])}`, block);
      }
    }
    this.hasLabels = definitions
      .entriesOf("Pattern")
      .some(({ label }) => PATTERN_LABEL.test(label ?? ""));
    const own = source.statements.flatMap(({ words }) =>
      words[0] === "UserKeywords" ? words : [],
    );
    this.ignored = new Set([...IGNORED, ...own]);
  }

  runPattern(body: readonly Statement[]): void {
    this.run(body, newFrame(body));
  }

  private spend(work: number, at: Statement): void {
    this.work += work;
    if (this.work > MAXIMUM_WORK) this.source.unsupported(at, "A program that unrolls this far");
  }

  private run(statements: readonly Statement[], frame: Frame): void {
    for (const statement of statements) {
      if (this.stopped) return;
      this.spend(STATEMENT_WORK + (isVector(statement) ? this.characters.length : 0), statement);
      const { words, label } = statement;
      if (label !== undefined && frame.depth === 0 && this.hasLabels) {
        const number = PATTERN_LABEL.exec(label);
        if (number) this.pattern = Number(number[1]);
        else if (/^(end|chain|setup)/i.test(label)) this.pattern = undefined;
      }
      if (isVector(statement)) this.vector(statement, frame);
      else if (["C", "Condition", "F", "Fixed"].includes(words[0])) this.apply(statement, frame);
      else if (words[0] === "W" || words[0] === "WaveformTable") this.selectTable(statement);
      else if (words[0] === "Call" || words[0] === "Macro") this.call(statement, frame);
      else if (words[0] === "Loop") this.loop(statement, frame);
      else if (words[0] === "Shift") this.shift(statement, frame);
      else if (words[0] === "Stop") this.stopped = true;
      else if (this.ignored.has(words[0]))
        this.run(words[0] === "BreakPoint" ? statement.block : [], frame);
      else this.source.unsupported(statement, `The statement \`${words[0]}\``);
    }
  }

  private selectTable(statement: Statement): void {
    this.table = unquote(statement.words[1]);
    this.definitions.table(this.table, statement);
  }

  private padding(signal: number, frame: Frame): string {
    if (!frame.padding.has(signal)) frame.padding.set(signal, this.characters[signal]);
    return frame.padding.get(signal)!;
  }

  /** The next characters for a signal's `#`. */
  private take(key: number | string, count: number, frame: Frame): string {
    const start = frame.taken.get(key) ?? 0;
    frame.taken.set(key, start + count);
    this.takes++;
    const given = frame.data.get(key)?.slice(start, start + count) ?? "";
    return given.padEnd(count, MISSING);
  }

  private apply(statement: Statement, frame: Frame): void {
    /** The signals that the statement has set so far, and whether with `\j`. */
    const assigned = new Map<number, boolean>();
    for (const setting of this.vectorData.settings(statement)) {
      const { signal, joins } = setting;
      let { character } = setting;
      if (character === "#" || character === "%") {
        const [padding, key] = [this.padding(signal, frame), keyIn(frame.data, setting)];
        const given = character === "#" ? this.take(key, 1, frame) : frame.data.get(key)?.[0];
        character = given && given !== MISSING ? given : padding;
      }
      if (assigned.has(signal) && (joins || assigned.get(signal)))
        character = this.characters[signal] + character;
      assigned.set(signal, joins);
      if (!this.fixed.has(signal)) this.characters[signal] = character;
      if (statement.words[0].startsWith("F")) this.fixed.add(signal);
    }
  }

  private waveform(signal: number, character: string, at: Statement): Waveform {
    const table = this.definitions.tables.get(this.table);
    if (!table) this.source.fail(at, "a vector comes before any `W` statement.");
    if (character === "") return NO_WAVEFORM;
    const waveform = table[signal].get(character);
    if (waveform) return waveform;
    const { name } = this.definitions.signals[signal];
    if (character.length > 1) {
      const [first, rest] = [character[0], character.slice(1)];
      const joins = this.definitions.joins.get(signal);
      const mapped = joins?.get(character) ?? joins?.get(rest + first);
      if (mapped) return this.waveform(signal, mapped, at);
      return (
        joined(this.waveform(signal, first, at), this.waveform(signal, rest, at)) ??
        this.source.fail(
          at,
          `no WFCMap says what \`${first}\` joined with \`${rest}\` is for ${name}.`,
        )
      );
    }
    const message = `the table \`${this.table}\` has no waveform \`${character}\` for ${name}.`;
    this.source.fail(at, message);
  }

  private waveforms(at: Statement): Waveform[] {
    return this.characters.map((character, signal) => this.waveform(signal, character, at));
  }

  /** STIL does not say what a vector is for, so this goes by the names that writers give. */
  private purposeOf(
    vector: Statement,
    waveforms: readonly Waveform[],
    frame: Frame,
  ): CycleStep["purpose"] {
    if (/setup/i.test(frame.name) || frame.body.some(({ words }) => words[0] === "Shift"))
      return "setup";
    const isActive =
      waveforms.some(({ pulse }) => pulse) ||
      (frame.depth > 0 && vector === frame.body.findLast(isVector));
    if (!isActive) return "setup";
    return /launch/i.test(frame.name) && !/capture/i.test(frame.name) ? "launch" : "capture";
  }

  private vector(statement: Statement, frame: Frame): void {
    this.apply(statement, frame);
    const waveforms = this.waveforms(statement);
    const purpose = this.purposeOf(statement, waveforms, frame);
    if (purpose !== "setup") this.lastPattern = this.pattern;
    const refuse = (what: string): never => this.source.unsupported(statement, what);
    this.steps.push(
      ...vectorSteps(waveforms, { purpose, pattern: this.pattern }, this.steps.at(-1), refuse),
    );
  }

  /** A procedure leaves the caller's state as it was; a macro does not. */
  private call(statement: Statement, caller: Frame): void {
    const [verb, name] = [statement.words[0], unquote(statement.words[1])];
    const body = this.bodies.get(`${verb} ${name}`);
    if (!body) this.source.fail(statement, `\`${name}\` is not defined.`);
    if (caller.depth >= MAXIMUM_CALL_DEPTH)
      this.source.fail(statement, `\`${name}\` calls itself.`);
    const data = this.vectorData.argumentsOf(statement);
    for (const [key, text] of data) {
      if (text !== "#" && text !== "%") continue;
      const from = caller.data.has(key) ? key : signalOfKey(key);
      data.set(key, this.take(from, caller.data.get(from)?.length ?? 0, caller));
    }
    const shifts = this.vectorData.alignScanData(body, data);
    const { characters, fixed, table } = this;
    [this.characters, this.fixed] = [[...characters], new Set(fixed)];
    const frame = newFrame(body, { name, depth: caller.depth + 1, shifts, data });
    this.run(body, frame);
    for (const [key, text] of data) {
      if (text.length <= Math.max(1, frame.taken.get(key) ?? 0)) continue;
      const signalName = this.definitions.signals[signalOfKey(key)].name;
      this.source.fail(statement, `\`${name}\` does not use all the data given for ${signalName}.`);
    }
    this.fixed = fixed;
    if (verb === "Call") [this.characters, this.table] = [characters, table];
  }

  private loop(statement: Statement, frame: Frame): void {
    if (!/^\d+$/.test(statement.words[1]))
      this.source.unsupported(statement, "A loop without a count");
    const count = Number(statement.words[1]);
    for (let round = 0; round < count && !this.stopped; round++) {
      const [stepCount, takes] = [this.steps.length, this.takes];
      this.spend(STATEMENT_WORK, statement);
      this.run(statement.block, frame);
      const step = this.steps.at(-1);
      const isOneCycle = this.steps.length === stepCount + 1 && step?.kind === "cycle";
      // From the second round on, a body that takes none of the caller's data repeats itself.
      if (round === 0 || !isOneCycle || takes !== this.takes) continue;
      this.steps[stepCount] = { ...step, repeat: step.repeat * (count - round) };
      return;
    }
  }

  private shift(statement: Statement, frame: Frame): void {
    const { block } = statement;
    const length = frame.shifts;
    if (length === 0) return;
    const vector = block.at(-1)!;
    const settings = isVector(vector) ? [...this.vectorData.settings(vector)] : [];
    const streamed = settings.filter(({ character }) => character === "#");
    const isPlain =
      isVector(vector) &&
      block.slice(0, -1).every(({ words }) => /^W/.test(words[0])) &&
      streamed.every((each) => !each.joins && keyIn(frame.data, each) === each.signal);
    if (!isPlain) {
      for (let round = 0; round < length; round++) this.run(block, frame);
      return;
    }
    this.run(block.slice(0, -1), frame);
    const streams: WaveformStream[] = [];
    for (const { signal } of streamed) {
      if (this.fixed.has(signal)) continue;
      const padding = this.padding(signal, frame);
      this.spend(length, statement);
      const waveforms = Array.from(this.take(signal, length, frame), (character) =>
        this.waveform(signal, character === MISSING ? padding : character, vector),
      );
      streams.push({ signal, waveforms });
      // The last character is taken again below, which leaves the state of the last cycle.
      frame.taken.set(signal, frame.taken.get(signal)! - 1);
    }
    this.apply(vector, frame);
    const isLoad = streams.some(
      ({ signal, waveforms }) => frame.data.has(signal) && waveforms[length - 1].driven !== Z,
    );
    if (!this.hasLabels) this.pattern = isLoad ? this.loadCount++ : undefined;
    const loadedPattern = isLoad ? this.pattern : undefined;
    const about = { length, loadedPattern, unloadedPattern: this.lastPattern };
    this.lastPattern = undefined;
    const refuse = (what: string): never => this.source.unsupported(vector, what);
    this.steps.push(
      ...shiftSteps(this.waveforms(vector), streams, about, this.steps.at(-1), refuse),
    );
  }
}
