/** The entries of COMPONENTS, PINS and NETS, each read from after its dash. */
import type { Component, LayoutNet, LayoutPin, Orientation } from "scanloom/sdk/layout";
import type { IntList, Point } from "scanloom/sdk/math";
import type { Direction } from "scanloom/sdk/netlist";
import { inClause } from "../def-syntax.js";
import type { WordScanner } from "../word-scanner.js";

/** An entry before it is tied to a netlist. */
type Draft<Entry> = { -readonly [Key in keyof Entry]: Entry[Key] };

export type DefComponent = Draft<Component>;
export type DefNet = Draft<LayoutNet>;

type OwnerNames = (written: string) => string;

export interface DefPin {
  readonly pin: Draft<LayoutPin>;
  readonly direction?: Direction;
  readonly isSupply: boolean;
}

const ORIENTATIONS: readonly Orientation[] = ["N", "FS", "S", "FN", "E", "W", "FE", "FW"];
const PLACEMENTS = ["PLACED", "FIXED", "COVER"] as const;
const ROUTES = ["ROUTED", "FIXED", "COVER", "NOSHIELD"];
const MAXIMUM_COORDINATE = 2 ** 31 - 1;

function readCoordinate(words: WordScanner): number {
  return Math.round(words.number(MAXIMUM_COORDINATE));
}

export function readPoint(words: WordScanner): Point {
  words.expect("(");
  const point = { x: readCoordinate(words), y: readCoordinate(words) };
  words.expect(")");
  return point;
}

export function readOrientation(words: WordScanner): Orientation {
  for (const orientation of ORIENTATIONS) if (words.accept(orientation)) return orientation;
  throw words.unexpected("an orientation");
}

function skipClause(words: WordScanner): void {
  while (inClause(words)) words.take();
}

function append(text: string | undefined, clause: string): string {
  return text === undefined ? clause : `${text} ${clause}`;
}

export function readComponent(words: WordScanner): DefComponent {
  const component: DefComponent = {
    name: words.name(),
    macro: words.commonName(),
    instance: -1,
    status: "UNPLACED",
    orientation: "N",
    x: 0,
    y: 0,
    extra: undefined,
  };
  while (!words.accept(";")) {
    const { start } = words;
    words.expect("+");
    const status = PLACEMENTS.find((each) => words.accept(each));
    if (status) {
      ({ x: component.x, y: component.y } = readPoint(words));
      component.status = status;
      component.orientation = readOrientation(words);
    } else {
      const unplaced = words.accept("UNPLACED");
      skipClause(words);
      if (!unplaced) component.extra = append(component.extra, words.textFrom(start));
    }
  }
  return component;
}

export function readPin(words: WordScanner): DefPin {
  const name = words.name();
  words.expect("+");
  words.expect("NET");
  const net = words.name();
  const { start } = words;
  let direction: Direction | undefined;
  let isSupply = false;
  let position: Point | undefined;
  while (!words.at(";")) {
    words.expect("+");
    if (words.accept("DIRECTION")) {
      const value = words.word.toLowerCase();
      direction = value === "input" || value === "output" ? value : "inout";
    } else if (words.accept("USE")) isSupply = words.at("POWER") || words.at("GROUND");
    else if (PLACEMENTS.some((each) => words.accept(each))) {
      const point = readPoint(words);
      position ??= point;
    }
    skipClause(words);
  }
  const clauses = words.textFrom(start);
  words.take();
  return { pin: { name, net, port: undefined, position, clauses }, direction, isSupply };
}

/** Adds the wires of one routing clause to `segments`, and their layers to `layers`. A `*` repeats the last coordinate. */
function readRoute(words: WordScanner, segments: IntList, layers: string[]): void {
  let [x, y, started, joined] = [0, 0, false, false];
  const nextLayer = (): string => (inClause(words) && !words.at("(") ? words.commonName() : "");
  let layer = nextLayer();
  while (inClause(words)) {
    const word = words.take();
    if (word === "(") {
      const nextX = started && words.accept("*") ? x : readCoordinate(words);
      const nextY = started && words.accept("*") ? y : readCoordinate(words);
      if (!words.at(")")) words.number();
      words.expect(")");
      if (joined && (nextX !== x || nextY !== y)) {
        for (const value of [x, y, nextX, nextY]) segments.push(value);
        layers.push(layer);
      }
      [x, y, started, joined] = [nextX, nextY, true, true];
    } else if (/^NEW$/i.test(word)) [layer, joined] = [nextLayer(), false];
    else if (/^VIRTUAL$/i.test(word)) joined = false;
    else if (/^RECT$/i.test(word)) {
      words.expect("(");
      while (!words.accept(")")) words.number();
    }
  }
}

/**
 * Nothing follows this loop in its function. V8 compiles it in the middle of a clock net, and would
 * then leave the compiled code at great cost after every later net.
 */
function readConnections(words: WordScanner, ownerNamed: OwnerNames): string[] {
  const connections: string[] = [];
  while (words.accept("(")) {
    connections.push(ownerNamed(words.name()), words.commonName());
    if (words.accept("+")) words.expect("SYNTHESIZED");
    words.expect(")");
  }
  return connections;
}

/** `segments` is scratch space. */
export function readNet(words: WordScanner, segments: IntList, ownerNamed: OwnerNames): DefNet {
  const name = words.name();
  const connections = readConnections(words, ownerNamed);
  let routeText: string | undefined;
  let extra: string | undefined;
  let segmentLayers: string[] | undefined;
  segments.length = 0;
  while (!words.accept(";")) {
    const { start } = words;
    words.expect("+");
    if (ROUTES.some((each) => words.accept(each))) {
      readRoute(words, segments, (segmentLayers ??= []));
      routeText = append(routeText, words.textFrom(start));
    } else {
      skipClause(words);
      extra = append(extra, words.textFrom(start));
    }
  }
  const wires = routeText === undefined ? undefined : segments.toArray();
  // The copy is exactly as long as it needs to be, which counts with a million nets.
  return {
    name,
    net: -1,
    connections: connections.slice(),
    routeText,
    segments: wires,
    segmentLayers,
    extra,
  };
}
