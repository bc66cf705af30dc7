import type { Geometry, Macro, MacroPin, RoutingLayer } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { quoted, type InputFile } from "scanloom/sdk/plugin";
import { WordScanner } from "../word-scanner.js";

type Size = Pick<Macro, "widthUm" | "heightUm">;
type Reader<Value> = (words: WordScanner, name: string, busBrackets: string) => Value | undefined;

/** Blocks that are skipped: those that end with their own name, and with their keyword. */
const NAMED_BLOCKS = ["VIA", "VIARULE", "NONDEFAULTRULE", "ARRAY"];
const KEYWORD_BLOCKS = [
  "UNITS",
  "PROPERTYDEFINITIONS",
  "SPACING",
  "IRDROP",
  "NOISETABLE",
  "CORRECTIONTABLE",
];

/** Calls `read` with the keyword of each statement up to `END name`. */
function readBlock(words: WordScanner, name: string, read: (keyword: string) => void): void {
  while (!words.accept("END")) {
    if (!words.accept(";")) read(words.take().toUpperCase());
  }
  if (words.word !== name) throw words.unexpected(quoted(`END ${name}`));
  words.take();
}

function readSize(words: WordScanner): Size {
  const { start } = words;
  const widthUm = words.number();
  words.expect("BY");
  const heightUm = words.number();
  if (widthUm < 0 || heightUm < 0) throw words.error("a SIZE is negative.", start);
  words.expect(";");
  return { widthUm, heightUm };
}

function readSite(words: WordScanner, name: string): Size | undefined {
  let size: Size | undefined;
  readBlock(words, name, (keyword) => {
    if (keyword === "SIZE") size = readSize(words);
    else words.statement();
  });
  return size;
}

function readLayer(words: WordScanner, name: string): RoutingLayer | undefined {
  const values = new Map<string, string[]>();
  readBlock(words, name, (keyword) => {
    const rest = words.statement();
    // A current-density table has a WIDTH statement too, after the layer's own.
    if (!values.has(keyword)) values.set(keyword, rest);
  });
  if (values.get("TYPE")?.[0]?.toUpperCase() !== "ROUTING") return undefined;
  const last = (keyword: string): number => Number(values.get(keyword)?.at(-1)) || 0;
  const horizontal = values.get("DIRECTION")?.[0]?.toUpperCase() === "HORIZONTAL";
  const widthUm = last("WIDTH");
  // Of two pitches, the first spaces vertical tracks and the second horizontal ones.
  const pitchUm = horizontal ? last("PITCH") : Number(values.get("PITCH")?.[0]) || 0;
  const ohmsPerUm = (widthUm && last("RESISTANCE") / widthUm) || undefined;
  const picofaradsPerUm = last("CAPACITANCE") * widthUm + 2 * last("EDGECAPACITANCE") || undefined;
  return { name, horizontal, pitchUm, widthUm, ohmsPerUm, picofaradsPerUm };
}

/** Adds the corners of a port's shapes to `corners`. */
function readPort(words: WordScanner, corners: Point[]): void {
  while (!words.accept("END")) {
    if (!["RECT", "POLYGON", "PATH", "VIA"].includes(words.keyword)) {
      words.statement();
      continue;
    }
    const isVia = words.take().toUpperCase() === "VIA";
    words.accept("ITERATE");
    if (words.accept("MASK")) words.number();
    words.accept("ITERATE");
    do {
      words.accept("(");
      corners.push({ x: words.number(), y: words.number() });
      words.accept(")");
    } while (!isVia && !words.at(";") && !words.at("DO"));
    words.statement();
  }
}

function readPin(words: WordScanner, name: string): MacroPin {
  let direction: MacroPin["direction"] = "input";
  let supply: MacroPin["supply"];
  const corners: Point[] = [];
  readBlock(words, name, (keyword) => {
    if (keyword === "PORT") return readPort(words, corners);
    const value = words.statement()[0]?.toLowerCase();
    if (keyword === "DIRECTION")
      direction = value === "input" || value === "output" ? value : "inout";
    if (keyword === "USE" && (value === "power" || value === "ground")) supply = value;
  });
  const middle = (axis: keyof Point): number =>
    (corners.reduce((least, corner) => Math.min(least, corner[axis]), Infinity) +
      corners.reduce((most, corner) => Math.max(most, corner[axis]), -Infinity)) /
    2;
  const centreUm = corners.length > 0 ? { x: middle("x"), y: middle("y") } : undefined;
  return { direction, supply, centreUm };
}

function readMacro(words: WordScanner, name: string, busBrackets: string): Macro {
  const { start } = words;
  const pins = new Map<string, MacroPin>();
  let macroClass = "CORE";
  let origin: Point = { x: 0, y: 0 };
  let site: string | undefined;
  let size: Size | undefined;
  readBlock(words, name, (keyword) => {
    if (keyword === "PIN") {
      const pin = words.name();
      const plain = pin.replace(busBrackets[0], "[").replace(busBrackets[1], "]");
      pins.set(plain.replaceAll("\\", ""), readPin(words, pin));
    } else if (keyword === "OBS" || keyword === "DENSITY") {
      while (!words.accept("END")) words.statement();
    } else if (keyword === "TIMING") words.skipBlock(keyword);
    else if (keyword === "SIZE") size = readSize(words);
    else if (keyword === "ORIGIN") {
      words.accept("(");
      origin = { x: words.number(), y: words.number() };
      words.statement();
    } else {
      const rest = words.statement();
      if (keyword === "CLASS") macroClass = rest.join(" ").toUpperCase();
      if (keyword === "SITE") site ??= rest[0];
    }
  });
  if (!size) throw words.error(`the macro ${quoted(name)} has no SIZE.`, start);
  for (const [pinName, { centreUm, ...pin }] of pins) {
    if (!centreUm) continue;
    pins.set(pinName, { ...pin, centreUm: { x: centreUm.x + origin.x, y: centreUm.y + origin.y } });
  }
  return { name, macroClass, ...size, site, pins };
}

/** Merges technology and cell files. Of two definitions of one name, the first counts. */
export function readGeometry(files: readonly InputFile[]): Geometry {
  const macros = new Map<string, Macro>();
  const sites = new Map<string, Size>();
  const layers = new Map<string, RoutingLayer>();
  for (const file of files) {
    const words = new WordScanner(file, "LEF");
    let busBrackets = "[]";
    const define = <Value>(table: Map<string, Value>, read: Reader<Value>): void => {
      const name = words.name();
      const value = read(words, name, busBrackets);
      if (value && !table.has(name)) table.set(name, value);
    };
    if (words.word === "") throw words.error("the file is empty.");
    while (words.word !== "") {
      if (words.accept(";")) continue;
      if (!/^[A-Z]\w*$/.test(words.keyword)) throw words.unexpected("a LEF statement");
      const keyword = words.take().toUpperCase();
      if (keyword === "MACRO") define(macros, readMacro);
      else if (keyword === "LAYER") define(layers, readLayer);
      else if (keyword === "SITE") define(sites, readSite);
      else if (NAMED_BLOCKS.includes(keyword)) words.skipBlock(words.name());
      else if (KEYWORD_BLOCKS.includes(keyword)) words.skipBlock(keyword);
      // Reading goes on, since libraries are often merged by joining their files.
      else if (keyword === "END") words.expect("LIBRARY");
      else if (keyword === "BEGINEXT") while (!words.accept("ENDEXT")) words.take();
      else {
        const [value] = words.statement();
        if (keyword === "BUSBITCHARS" && value?.length === 4) busBrackets = value.slice(1, 3);
      }
    }
  }
  return { macros, sites, layers: [...layers.values()] };
}
