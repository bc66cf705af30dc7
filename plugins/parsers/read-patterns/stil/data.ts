/** The waveform characters of STIL vectors and calls. */
import type { Definitions } from "./definitions.js";
import { unquote, type Statement, type StilSource } from "./syntax.js";

const MAXIMUM_DATA_CHARACTERS = 1 << 26;
/** Stands where a call gave no data. */
export const MISSING = " ";

/** How many `#` each signal has in a procedure: in one round of its Shift, and outside it. */
type Uses = Map<number, { inside: number; outside: number }>;

/** What a vector or condition says of one signal. */
export interface Setting {
  readonly signal: number;
  readonly character: string;
  /** The signal's name, or the group through which it is set. */
  readonly reference: string;
  /** It is combined with the signal's other character in the same statement. */
  readonly joins: boolean;
}

/**
 * The data of a call. Its key is the signal. An inout may get data through two groups, and then
 * each `#` takes that of its own group.
 */
export type Arguments = Map<number | string, string>;

export function keyIn(data: Arguments, { signal, reference }: Setting): number | string {
  return data.has(`${signal} ${reference}`) ? `${signal} ${reference}` : signal;
}

export function signalOfKey(key: number | string): number {
  return typeof key === "number" ? key : parseInt(key);
}

export class VectorData {
  private readonly usesOfBody = new Map<readonly Statement[], Uses>();

  constructor(
    private readonly source: StilSource,
    private readonly definitions: Definitions,
  ) {}

  /** Each signal that a vector or condition sets, with its character. */
  *settings({ block }: Statement): Generator<Setting> {
    for (const assignment of block) {
      const { signals, data, reference, joins } = this.sides(assignment);
      const isParameter = data === "#" || data === "%";
      if (!isParameter && data.length !== signals.length)
        this.wrongWidth(assignment, signals, data);
      for (const [place, signal] of signals.entries())
        yield { signal, character: isParameter ? data : data[place], reference, joins };
    }
  }

  /** The characters that a call gives to each signal. A group's data goes round its signals. */
  argumentsOf({ block }: Statement): Arguments {
    const data: Arguments = new Map();
    const references = new Map<number, string>();
    for (const argument of block) {
      const { signals, data: text, reference } = this.sides(argument);
      if (text.length % signals.length !== 0) this.wrongWidth(argument, signals, text);
      signals.forEach((signal, place) => {
        let own = signals.length === 1 ? text : "";
        if (!own) for (let at = place; at < text.length; at += signals.length) own += text[at];
        const earlier = references.get(signal) ?? reference;
        if (earlier !== reference) data.set(`${signal} ${earlier}`, data.get(signal)!);
        data.set(signal, own);
        references.set(signal, reference);
      });
    }
    return data;
  }

  /**
   * Returns the rounds of the body's Shift that the longest data needs. Shorter loads are padded
   * in front, so that they end up in their chains; shorter unloads run out at the end.
   */
  alignScanData(body: readonly Statement[], data: Arguments): number {
    let uses = this.usesOfBody.get(body);
    if (!uses) this.usesOfBody.set(body, (uses = this.countUses(body, new Map(), "outside", 1)));
    const shifted = [...uses].filter(([signal, { inside }]) => inside > 0 && data.has(signal));
    let rounds = 0;
    for (const [signal, { inside, outside }] of shifted) {
      rounds = Math.max(rounds, Math.ceil((data.get(signal)!.length - outside) / inside));
    }
    for (const [signal, { inside, outside }] of shifted) {
      const text = data.get(signal)!;
      const { type } = this.definitions.signals[signal];
      const isLoad = type === "InOut" ? /[01N]/.test(text) : type === "In";
      if (isLoad) data.set(signal, text.padStart(outside + inside * rounds, MISSING));
    }
    return rounds;
  }

  private countUses(
    body: readonly Statement[],
    uses: Uses,
    where: "inside" | "outside",
    times: number,
  ): Uses {
    const secondShift = body.filter(({ words }) => words[0] === "Shift")[
      where === "inside" ? 0 : 1
    ];
    if (secondShift) this.source.unsupported(secondShift, "A second Shift in one procedure");
    for (const statement of body) {
      const [keyword, count] = statement.words;
      if (keyword === "Shift") this.countUses(statement.block, uses, "inside", times);
      if (keyword === "Loop") this.countUses(statement.block, uses, where, times * Number(count));
      if (!/^(V|Vector|C|Condition|F|Fixed)$/.test(keyword)) continue;
      for (const { signal, character } of this.settings(statement)) {
        if (character !== "#") continue;
        if (!uses.has(signal)) uses.set(signal, { inside: 0, outside: 0 });
        uses.get(signal)![where] += times;
      }
    }
    return uses;
  }

  /** The two sides of `signals = data;`, with repeats written out. */
  private sides(statement: Statement): {
    signals: readonly number[];
    data: string;
    reference: string;
    joins: boolean;
  } {
    const { words } = statement;
    const equals = words.indexOf("=");
    if (equals < 1) this.source.fail(statement, "expected `signals = data;`.");
    let data = "";
    let times = 1;
    for (const word of words.slice(equals + 1)) {
      if (/^\\r\d+$/.test(word)) times *= Number(word.slice(2));
      else if (word.startsWith("\\")) {
        if (word !== "\\w" && word !== "\\j")
          this.source.unsupported(statement, `The data flag ${word.slice(0, 2)}`);
      } else {
        if (data.length + times * word.length > MAXIMUM_DATA_CHARACTERS) {
          this.source.unsupported(statement, "Data this long");
        }
        data += word.repeat(times);
        times = 1;
      }
    }
    const names = words.slice(0, equals);
    const signals = this.definitions.resolve(names, statement);
    return { signals, data, reference: unquote(names.join("")), joins: words.includes("\\j") };
  }

  private wrongWidth(statement: Statement, signals: readonly number[], data: string): never {
    const message = `${statement.words[0]} has ${signals.length} signals, but gets ${data.length} values.`;
    this.source.fail(statement, message);
  }
}
