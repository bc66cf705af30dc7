import { findPort, instancesByPath, topName, type Netlist } from "scanloom/sdk/netlist";
import { DftError, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { ScanStub } from "scanloom/sdk/test";
import { inClause, plainDefName, readCharacters, readEntries } from "../def-syntax.js";
import type { Warn } from "../source.js";
import { WordScanner } from "../word-scanner.js";

const PIN_KEYS = ["IN", "OUT", "BITS"];

/** Moves past the keyword SCANCHAINS, and returns how the file spells names. */
function findSection(words: WordScanner): Parameters<typeof plainDefName>[1] {
  const style = { divider: "/", busBrackets: "[]" };
  while (!words.accept("SCANCHAINS")) {
    if (words.word === "") throw words.error("the file has no SCANCHAINS section.", 0);
    if (words.at("HISTORY")) words.skipFreeText();
    else if (words.accept("DIVIDERCHAR")) style.divider = readCharacters(words, 1);
    else if (words.accept("BUSBITCHARS")) style.busBrackets = readCharacters(words, 2);
    else if (words.accept("BEGINEXT")) while (!words.accept("ENDEXT")) words.take();
    else if (words.accept("END")) words.take();
    else while (!words.accept(";")) words.take();
  }
  return style;
}

function skipPins(words: WordScanner): void {
  while (words.accept("(")) {
    if (!PIN_KEYS.some((key) => words.accept(key))) throw words.unexpected("`IN`, `OUT` or `BITS`");
    words.name();
    words.expect(")");
  }
}

/** Reads the SCANCHAINS of a SCANDEF or a whole DEF. Pins and bits are known from the netlist. */
export function readScanchains(file: InputFile, netlist: Netlist, warn: Warn): ScanStub[] {
  const words = new WordScanner(file, "DEF");
  const style = findSection(words);
  const listed = new Set<number>();

  /** Takes a name, and returns the cell or port that `find` has for it. */
  function lookUp<Found>(
    what: string,
    find: (plain: string, written: string) => Found | undefined,
  ): Found {
    const { start } = words;
    const name = words.name();
    const found = find(plainDefName(name, style), name);
    if (found !== undefined) return found;
    throw new DftError("scandef-mismatch", {
      message: `${quoted(name)} is no ${what} of ${topName(netlist)}.`,
      hint: "Give the netlist that the SCANDEF was written for. It must list cells, not modules.",
      location: words.locate(start),
    });
  }
  const readInstance = (): number => lookUp("cell", (plain) => instancesByPath(netlist).get(plain));

  function readEnd(): number | string {
    if (words.accept("PIN")) {
      return lookUp("port", (plain, written) => {
        // Escaped brackets belong to the name of a scalar port.
        const scalar = written.includes("\\") ? findPort(netlist, `\\${plain}`) : undefined;
        return (scalar ?? findPort(netlist, plain))?.reference;
      });
    }
    const instance = readInstance();
    if (inClause(words)) words.name();
    return instance;
  }

  function readMembers(): number[] {
    const members: number[] = [];
    while (inClause(words)) {
      const { start, word } = words;
      const instance = readInstance();
      if (listed.has(instance)) throw words.error(`${quoted(word)} is listed twice.`, start);
      listed.add(instance);
      members.push(instance);
      skipPins(words);
    }
    return members;
  }

  const stubs: ScanStub[] = [];
  readEntries(words, "SCANCHAINS", warn, (offset) => {
    const name = words.name();
    const runs: number[][] = [];
    const found: { -readonly [Key in keyof ScanStub]?: ScanStub[Key] } = {};
    while (!words.accept(";")) {
      words.expect("+");
      if (words.accept("START")) found.start = readEnd();
      else if (words.accept("STOP")) found.stop = readEnd();
      else if (words.accept("COMMONSCANPINS")) skipPins(words);
      else if (words.accept("ORDERED")) runs.push(readMembers());
      else if (words.accept("FLOATING")) for (const member of readMembers()) runs.push([member]);
      else if (words.accept("PARTITION")) {
        found.partition = words.name();
        if (words.accept("MAXBITS")) found.maximumBits = words.number();
      } else throw words.unexpected("a clause of a scan chain");
    }
    const { start, stop } = found;
    if (start === undefined || stop === undefined)
      throw words.error(`the chain ${quoted(name)} needs both START and STOP.`, offset);
    stubs.push({ ...found, name, location: () => words.locate(offset), start, stop, runs });
  });
  return stubs;
}
