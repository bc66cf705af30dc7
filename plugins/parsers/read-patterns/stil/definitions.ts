/** The signals, groups and waveforms of a STIL file. */
import { X, Z } from "scanloom/sdk/netlist";
import { didYouMean } from "scanloom/sdk/plugin";
import { indexesOf, MAXIMUM_BUS_BITS, nanosecondsOf, widthOf } from "../../source.js";
import { unquote, type Statement, type StilSource } from "./syntax.js";

const SIGNAL_TYPES = ["In", "Out", "InOut", "Supply", "Pseudo"];

function byWord(lists: readonly string[]): Map<string, number> {
  return new Map(lists.flatMap((list, value) => list.split(" ").map((word) => [word, value])));
}

/** Events by the value that they drive or expect. Expecting Z counts as not comparing. */
const DRIVES = byWord(["D ForceDown", "U ForceUp", "N ForceUnknown", "Z ForceOff"]);
const COMPARES = byWord([
  "L l CompareLow CompareLowWindow",
  "H h CompareHigh CompareHighWindow",
  "X x T t CompareUnknown CompareOff CompareOffWindow M Marker",
]);

export interface Waveform {
  /** 0, 1, X for "any value", or Z. For a pulse, the level around it. */
  readonly driven: number;
  readonly drivenNs: number;
  readonly expected: number;
  readonly strobeNs: number;
  readonly pulse?: { readonly leadNs: number; readonly trailNs: number };
  /** Why a test program cannot express it. Only a vector that uses it is refused. */
  readonly unsupported?: string;
}

export const NO_WAVEFORM: Waveform = { driven: Z, drivenNs: 0, expected: X, strobeNs: 0 };

/** For each signal, its waveforms by character. */
export type WaveformTable = readonly Map<string, Waveform>[];

export class Definitions {
  readonly signals: { readonly name: string; readonly type: string }[] = [];
  readonly tables = new Map<string, WaveformTable>();
  /** Signals, groups and the expressions met so far. */
  private readonly members = new Map<string, readonly number[]>();

  constructor(private readonly source: StilSource) {
    for (const statement of this.entriesOf("Signals")) this.addSignal(statement);
    for (const statement of this.entriesOf("SignalGroups")) {
      const { words } = statement;
      if (words[1] !== "=") source.fail(statement, "a group needs a name, `=` and its signals.");
      this.checkAttributes(statement);
      this.members.set(unquote(words[0]), this.resolve(words.slice(2), statement));
    }
    for (const statement of this.entriesOf("Timing")) {
      if (statement.words[0] === "WaveformTable") this.addTable(statement);
    }
  }

  /** The statements in all top-level blocks of one kind. */
  entriesOf(keyword: string): Statement[] {
    return this.source.statements.flatMap(({ words, block }) =>
      words[0] === keyword ? block : [],
    );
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

  private checkAttributes({ block }: Statement): void {
    const base = block.find(({ words }) => words[0] === "Base");
    if (base) this.source.unsupported(base, "Vector data in hexadecimal or decimal");
  }

  private addSignal(statement: Statement): void {
    const type = statement.words.at(-1) ?? "";
    if (statement.words.length < 2 || !SIGNAL_TYPES.includes(type)) {
      this.source.fail(statement, `a signal needs a name and one of ${SIGNAL_TYPES.join(", ")}.`);
    }
    this.checkAttributes(statement);
    for (const name of this.expand(statement.words.slice(0, -1).join(""), statement)) {
      if (this.members.has(name)) this.source.fail(statement, `\`${name}\` is declared twice.`);
      this.members.set(name, [this.signals.push({ name, type }) - 1]);
    }
  }

  private addTable({ words, block }: Statement): void {
    const table = this.signals.map(() => new Map<string, Waveform>());
    for (const part of block) {
      if (part.words[0] === "InheritWaveformTable") {
        const name = unquote(part.words.at(-1));
        const parent =
          this.tables.get(name) ?? this.source.fail(part, `no table is named \`${name}\`.`);
        parent.forEach((waveforms, signal) => (table[signal] = new Map(waveforms)));
      }
      if (part.words[0] !== "Waveforms") continue;
      for (const entry of part.block) {
        const signals = this.resolve(entry.words, entry);
        for (const { words: characters, block: events } of entry.block) {
          [...characters.join("")].forEach((character, choice) => {
            const waveform = readWaveform(events, choice);
            for (const signal of signals) table[signal].set(character, waveform);
          });
        }
      }
    }
    this.tables.set(unquote(words[1]), table);
  }
}

/** `choice` picks among alternatives such as `D/U`. */
function readWaveform(events: readonly Statement[], choice: number): Waveform {
  const refuse = (unsupported: string): Waveform => ({ ...NO_WAVEFORM, unsupported });
  const levels: { value: number; timeNs: number }[] = [];
  let compare = { expected: X, strobeNs: 0 };
  for (const { words } of events) {
    const time = /^'\s*(\d*\.?\d+(?:e[+-]?\d+)?)\s*(?:([fpnum]?)s)?\s*'$/i.exec(words[0] ?? "");
    if (!time) return refuse(`The time ${words[0]}, which is not a plain number,`);
    const timeNs = Number(time[1]) * nanosecondsOf(`${time[2] ?? ""}s`)!;
    const alternatives = words.slice(1).filter((word) => word !== "/");
    const event = alternatives[alternatives.length === 1 ? 0 : choice];
    const [value, expected] = [DRIVES.get(event), COMPARES.get(event)];
    if (value === undefined && expected === undefined) return refuse(`The event ${event}`);
    if (value !== undefined && value !== levels.at(-1)?.value) levels.push({ value, timeNs });
    if (expected === undefined || expected === X) continue;
    if (compare.expected !== X) return refuse("A waveform with two strobes");
    compare = { expected, strobeNs: timeNs };
  }
  if (levels.length === 0) return { ...NO_WAVEFORM, ...compare };
  if (levels.length === 1)
    return { driven: levels[0].value, drivenNs: levels[0].timeNs, ...compare };
  const [lead, trail] = levels.slice(-2);
  if (levels.length > 3 || levels.some(({ value }) => value >= X)) {
    return refuse("A waveform that is neither a level nor one pulse");
  }
  // Two levels make a pulse only if the first is not where the cycle starts.
  if (lead.timeNs === 0) return refuse("A waveform with an edge at the start of the cycle");
  const pulse = { leadNs: lead.timeNs, trailNs: trail.timeNs };
  return { driven: trail.value, drivenNs: 0, pulse, ...compare };
}
