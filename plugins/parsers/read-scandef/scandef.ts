import { findPort, instancesByPath, topName } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { DftError, quoted } from "scanloom/sdk/plugin";
import type { InputFile, SourceLocation } from "scanloom/sdk/plugin";
import type { ScanStub } from "scanloom/sdk/test";
import { plainDefName, readCharacters } from "../def-names.js";
import { lineAt } from "../source.js";
import type { Warn } from "../source.js";
import { WordScanner } from "../word-scanner.js";

const PIN_KEYS = ["IN", "OUT", "BITS"];

/** Reads the SCANCHAINS of a SCANDEF or a whole DEF. Pins and bits are known from the netlist. */
class ScanchainsReader {
  readonly stubs: ScanStub[] = [];
  private readonly words: WordScanner;
  private readonly listed = new Set<number>();
  private readonly style = { divider: "/", busBrackets: "[]" };

  constructor(
    file: InputFile,
    private readonly netlist: Netlist,
    private readonly warn: Warn,
  ) {
    const words = (this.words = new WordScanner(file, "DEF"));
    while (!words.accept("SCANCHAINS")) {
      if (words.word === "") throw words.error("the file has no SCANCHAINS section.", 0);
      if (words.at("HISTORY")) words.skipFreeText();
      else if (words.accept("DIVIDERCHAR")) this.style.divider = readCharacters(words, 1);
      else if (words.accept("BUSBITCHARS")) this.style.busBrackets = readCharacters(words, 2);
      else if (words.accept("BEGINEXT")) while (!words.accept("ENDEXT")) words.take();
      else if (words.accept("END")) words.take();
      else while (!words.accept(";")) words.take();
    }
    const announced = words.number();
    words.expect(";");
    while (!words.accept("END")) this.readStub();
    words.expect("SCANCHAINS");
    if (announced !== this.stubs.length) {
      this.warn(
        `${file.path}: SCANCHAINS announces ${announced} entries and has ${this.stubs.length}.`,
      );
    }
  }

  private locate(offset: number): SourceLocation {
    return { file: this.words.file.path, line: lineAt(this.words.text, offset) };
  }

  private mismatch(what: string, name: string, offset: number): DftError {
    return new DftError("scandef-mismatch", {
      message: `${quoted(name)} is no ${what} of ${topName(this.netlist)}.`,
      hint: "Give the netlist that the SCANDEF was written for. It must list cells, not modules.",
      location: this.locate(offset),
    });
  }

  private inClause(): boolean {
    if (this.words.word === "-") throw this.words.unexpected("`;`");
    return this.words.word !== "+" && this.words.word !== ";";
  }

  private readInstance(): number {
    const { start } = this.words;
    const name = this.words.name();
    const instance = instancesByPath(this.netlist).get(plainDefName(name, this.style));
    if (instance === undefined) throw this.mismatch("cell", name, start);
    return instance;
  }

  private readEnd(): number | string {
    const { words } = this;
    if (!words.accept("PIN")) {
      const instance = this.readInstance();
      if (this.inClause()) words.name();
      return instance;
    }
    const { start } = words;
    const name = words.name();
    const plain = plainDefName(name, this.style);
    // Escaped brackets belong to the name of a scalar port.
    const scalar = name.includes("\\") ? findPort(this.netlist, `\\${plain}`) : undefined;
    const port = scalar ?? findPort(this.netlist, plain);
    if (!port) throw this.mismatch("port", name, start);
    return port.reference;
  }

  private skipPins(): void {
    const { words } = this;
    while (words.accept("(")) {
      if (!PIN_KEYS.some((key) => words.accept(key)))
        throw words.unexpected("`IN`, `OUT` or `BITS`");
      words.name();
      words.expect(")");
    }
  }

  private readMembers(): number[] {
    const members: number[] = [];
    while (this.inClause()) {
      const { start, word } = this.words;
      const instance = this.readInstance();
      if (this.listed.has(instance))
        throw this.words.error(`${quoted(word)} is listed twice.`, start);
      this.listed.add(instance);
      members.push(instance);
      this.skipPins();
    }
    return members;
  }

  private readStub(): void {
    const { words } = this;
    const offset = words.start;
    if (!words.accept("-")) throw words.unexpected("`-` or `END SCANCHAINS`");
    const name = words.name();
    const runs: number[][] = [];
    const found: { -readonly [Key in keyof ScanStub]?: ScanStub[Key] } = {};
    while (!words.accept(";")) {
      words.expect("+");
      if (words.accept("START")) found.start = this.readEnd();
      else if (words.accept("STOP")) found.stop = this.readEnd();
      else if (words.accept("COMMONSCANPINS")) this.skipPins();
      else if (words.accept("ORDERED")) runs.push(this.readMembers());
      else if (words.accept("FLOATING"))
        for (const member of this.readMembers()) runs.push([member]);
      else if (words.accept("PARTITION")) {
        found.partition = words.name();
        if (words.accept("MAXBITS")) found.maximumBits = words.number();
      } else throw words.unexpected("a clause of a scan chain");
    }
    const { start, stop } = found;
    if (start === undefined || stop === undefined) {
      throw words.error(`the chain ${quoted(name)} needs both START and STOP.`, offset);
    }
    this.stubs.push({ ...found, name, location: () => this.locate(offset), start, stop, runs });
  }
}

export function readScanchains(file: InputFile, netlist: Netlist, warn: Warn): ScanStub[] {
  return new ScanchainsReader(file, netlist, warn).stubs;
}
