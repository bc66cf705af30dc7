import { boxOfPoints } from "scanloom/sdk/layout";
import type { Box, Layout, LayoutSection, Row } from "scanloom/sdk/layout";
import { IntList } from "scanloom/sdk/math";
import { instanceCount, NameTable, type Netlist } from "scanloom/sdk/netlist";
import { counted, listSome, quoted, type InputFile } from "scanloom/sdk/plugin";
import { plainDefName, readCharacters, readEntries } from "../def-syntax.js";
import type { Warn } from "../source.js";
import { WordScanner } from "../word-scanner.js";
import { readComponent, readNet, readOrientation, readPin, readPoint } from "./statements.js";
import type { DefComponent, DefNet, DefPin } from "./statements.js";

/** Sections that pass through as text. */
const OTHER_SECTIONS = new Set(
  `PROPERTYDEFINITIONS VIAS STYLES NONDEFAULTRULES REGIONS PINPROPERTIES BLOCKAGES SLOTS FILLS
  SPECIALNETS SCANCHAINS GROUPS IOTIMINGS CONSTRAINTS ASSERTIONS`.split(/\s+/),
);
const DEFAULT_UNITS_PER_MICRON = 100;
/** In place of a component's name in a connection. */
export const PORT = "PIN";
export const EVERY_COMPONENT = "*";

/** The content of a DEF file. Its entries learn their instances, nets and ports afterwards. */
export class DefFile {
  design = "";
  designOffset = 0;
  unitsPerMicron = DEFAULT_UNITS_PER_MICRON;
  divider = "/";
  busBrackets = "[]";
  die?: Box;
  readonly rows: Row[] = [];
  readonly components: DefComponent[] = [];
  readonly pins: DefPin[] = [];
  readonly nets: DefNet[] = [];
  readonly sections: LayoutSection[] = [];
  readonly componentOffsets = new IntList();
  readonly netOffsets = new IntList();
  /** Components by `plainName`. */
  private readonly componentIndex = new NameTable();
  readonly words: WordScanner;

  constructor(
    readonly file: InputFile,
    private readonly warn: Warn,
  ) {
    const words = (this.words = new WordScanner(file, "DEF"));
    while (!words.accept("END")) {
      if (words.word === "") throw words.error("the file ends before `END DESIGN`.");
      if (!words.accept(";")) this.readSection();
    }
    words.expect("DESIGN");
    if (this.design === "") throw words.error("the file has no DESIGN statement.", 0);
    if (words.word !== "" && !words.at(";")) throw words.unexpected("nothing after `END DESIGN`");
  }

  /** A name as the netlist spells it: no escapes, `/` between levels and square brackets. */
  plainName(name: string): string {
    return plainDefName(name, this);
  }

  /** Splits off a bus index. Escaped brackets belong to the name. */
  splitBit(written: string): { name: string; bit?: number } {
    const open = written.lastIndexOf(this.busBrackets[0]);
    const index = written.slice(open + 1, -1);
    const isBit = open > 0 && written[open - 1] !== "\\" && written.endsWith(this.busBrackets[1]);
    if (!isBit || !/^\d{1,9}$/.test(index)) return { name: this.plainName(written) };
    return { name: this.plainName(written.slice(0, open)), bit: Number(index) };
  }

  /** The index of the component with this plain name, or -1. */
  findComponent(name: string): number {
    return this.componentIndex.get(name) ?? -1;
  }

  /** The component that a connection of the given net names. */
  connectedComponent(written: string, net: number): number {
    const index = this.findComponent(this.plainName(written));
    if (index >= 0) return index;
    const message = `the net ${quoted(this.nets[net].name)} connects ${quoted(written)}, which is not in COMPONENTS.`;
    throw this.netError(message, net);
  }

  netError(message: string, net: number): Error {
    return this.words.error(message, this.netOffsets.items[net]);
  }

  /** Warns of the things that have a flaw, if there are any. */
  report(names: readonly string[], noun: string, flaw: string): void {
    if (names.length > 0)
      this.warn(`${this.file.path}: ${counted(names.length, noun)} ${flaw}: ${listSome(names)}.`);
  }

  /** The layout, once the entries have been tied to the netlist. */
  layout(netlist: Netlist): Layout {
    const { unitsPerMicron, divider, busBrackets, die, rows, components, nets, sections } = this;
    const componentOf = new Int32Array(instanceCount(netlist)).fill(-1);
    const unplaced: string[] = [];
    components.forEach(({ instance, status, name }, index) => {
      if (instance < 0) return;
      componentOf[instance] = index;
      if (status === "UNPLACED") unplaced.push(name);
    });
    this.report(unplaced, "component", "not placed");
    if (!sections.some(({ keyword }) => keyword === "UNITS")) {
      const scale = `a micron is ${unitsPerMicron} units`;
      this.warn(`${this.file.path}: there is no UNITS statement, so ${scale}.`);
    }
    const pins = this.pins.map(({ pin }) => pin);
    const style = { unitsPerMicron, divider, busBrackets };
    return { ...style, die, rows, components, pins, nets, sections, componentOf };
  }

  /**
   * The owner of a connection. `pin` in any case is the keyword, unless a component has that name.
   * A component's own copy of its name saves the memory of a copy for each of its pins.
   */
  private readonly ownerNamed = (written: string): string => {
    const index = this.findComponent(written);
    if (index >= 0)
      return this.components[index].name === written ? this.components[index].name : written;
    return written.length === PORT.length && written.toUpperCase() === PORT ? PORT : written;
  };

  private readSection(): void {
    const { words } = this;
    const { keyword, start } = words;
    if (!/^[A-Z]+$/.test(keyword)) throw words.unexpected("a DEF statement");
    if (keyword === "COMPONENTS" || keyword === "PINS" || keyword === "NETS")
      return this.readModelSection(keyword);
    if (keyword === "HISTORY") words.skipFreeText();
    else {
      words.take();
      if (OTHER_SECTIONS.has(keyword)) words.skipBlock(keyword);
      else if (keyword === "BEGINEXT") while (!words.accept("ENDEXT")) words.take();
      else this.readStatement(keyword);
    }
    this.sections.push({ keyword, text: words.textFrom(start) });
  }

  private readStatement(keyword: string): void {
    const { words } = this;
    if (keyword === "DESIGN") [this.designOffset, this.design] = [words.start, words.name()];
    else if (keyword === "DIVIDERCHAR") this.divider = readCharacters(words, 1);
    else if (keyword === "BUSBITCHARS") this.busBrackets = readCharacters(words, 2);
    else if (keyword === "UNITS") {
      words.expect("DISTANCE");
      words.expect("MICRONS");
      if (!(Number(words.word) > 0)) throw words.unexpected("a number of units per micron");
      this.unitsPerMicron = words.number();
    } else if (keyword === "DIEAREA") {
      const points = [readPoint(words)];
      do points.push(readPoint(words));
      while (!words.at(";"));
      this.die = boxOfPoints(points);
    } else {
      if (keyword === "ROW") this.readRow();
      return void words.statement();
    }
    words.expect(";");
  }

  private readRow(): void {
    const { words } = this;
    const start = { name: words.name(), site: words.name(), x: words.number(), y: words.number() };
    const orientation = readOrientation(words);
    let [siteCount, siteWidth] = [1, 0];
    if (words.accept("DO")) {
      siteCount = words.number();
      words.expect("BY");
      words.number();
      if (words.accept("STEP")) siteWidth = words.number();
    }
    this.rows.push({ ...start, orientation, siteCount, siteWidth });
  }

  private readModelSection(keyword: "COMPONENTS" | "PINS" | "NETS"): void {
    const { words } = this;
    const scratch = new IntList();
    words.take();
    readEntries(words, keyword, this.warn, (start) => {
      if (keyword === "PINS") this.pins.push(readPin(words));
      else if (keyword === "NETS") {
        this.nets.push(readNet(words, scratch, this.ownerNamed));
        this.netOffsets.push(start);
      } else {
        const component = readComponent(words);
        this.componentIndex.set(this.plainName(component.name), this.components.length);
        this.componentOffsets.push(start);
        if (this.components.push(component) > this.componentIndex.size) {
          throw words.error(`there are two components named ${quoted(component.name)}.`, start);
        }
      }
    });
    if (!this.sections.some((section) => section.keyword === keyword))
      this.sections.push({ keyword });
  }
}
