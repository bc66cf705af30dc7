/** The waveform characters of STIL vectors and calls. */
import type { Definitions } from "./definitions.js";
import type { Statement, StilSource } from "./syntax.js";

const MAXIMUM_DATA_CHARACTERS = 1 << 26;
/** Stands where a call gave no data. */
export const MISSING = " ";

/** How many `#` each signal has in a procedure: in one round of its Shift, and outside it. */
type Uses = Map<number, { inside: number; outside: number }>;

export class VectorData {
  private readonly usesOfBody = new Map<readonly Statement[], Uses>();

  constructor(
    private readonly source: StilSource,
    private readonly definitions: Definitions,
  ) {}

  /** Each signal that a vector or condition sets, with its character. */
  *settings({ block }: Statement): Generator<[signal: number, character: string]> {
    for (const assignment of block) {
      const [signals, data] = this.sides(assignment);
      const isParameter = data === "#" || data === "%";
      if (!isParameter && data.length !== signals.length)
        this.wrongWidth(assignment, signals, data);
      for (const [place, signal] of signals.entries())
        yield [signal, isParameter ? data : data[place]];
    }
  }

  /** The characters that a call gives to each signal. A group's data goes round its signals. */
  argumentsOf({ block }: Statement): Map<number, string> {
    const data = new Map<number, string>();
    for (const argument of block) {
      const [signals, text] = this.sides(argument);
      if (text.length % signals.length !== 0) this.wrongWidth(argument, signals, text);
      signals.forEach((signal, place) => {
        let own = signals.length === 1 ? text : "";
        if (!own) for (let at = place; at < text.length; at += signals.length) own += text[at];
        data.set(signal, own);
      });
    }
    return data;
  }

  /**
   * Returns the rounds of the body's Shift that the longest data needs. Shorter loads are padded
   * in front, so that they end up in their chains; shorter unloads run out at the end.
   */
  alignScanData(body: readonly Statement[], data: Map<number, string>): number {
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
      for (const [signal, character] of this.settings(statement)) {
        if (character !== "#") continue;
        if (!uses.has(signal)) uses.set(signal, { inside: 0, outside: 0 });
        uses.get(signal)![where] += times;
      }
    }
    return uses;
  }

  /** The two sides of `signals = data;`, with repeats written out. */
  private sides(statement: Statement): [signals: readonly number[], data: string] {
    const { words } = statement;
    const equals = words.indexOf("=");
    if (equals < 1) this.source.fail(statement, "expected `signals = data;`.");
    let data = "";
    let times = 1;
    for (const word of words.slice(equals + 1)) {
      if (/^\\r\d+$/.test(word)) times *= Number(word.slice(2));
      else if (word.startsWith("\\")) {
        if (word !== "\\w") this.source.unsupported(statement, `The data flag ${word.slice(0, 2)}`);
      } else {
        if (data.length + times * word.length > MAXIMUM_DATA_CHARACTERS) {
          this.source.unsupported(statement, "Data this long");
        }
        data += word.repeat(times);
        times = 1;
      }
    }
    return [this.definitions.resolve(words.slice(0, equals), statement), data];
  }

  private wrongWidth(statement: Statement, signals: readonly number[], data: string): never {
    const message = `${statement.words[0]} has ${signals.length} signals, but gets ${data.length} values.`;
    this.source.fail(statement, message);
  }
}
