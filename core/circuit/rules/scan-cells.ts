/** What a flip-flop cell can do for scan, judged by its functions and never by its names. */
import {
  asLiteral,
  constant,
  equivalent,
  substitute,
  variable,
  variablesOf,
} from "../../model/expression.js";
import type { Expression } from "../../model/expression.js";
import { pinIndex, type Cell } from "../../model/library.js";
import type { Bit } from "../../model/logic.js";
import { derived } from "../../model/netlist.js";

/** One bit of a cell on the scan path. Without `inPin` it loads from the bit before it. */
export interface ScanLink {
  readonly state: number;
  readonly inPin?: string;
}

export interface ScanStructure {
  readonly enablePin: string;
  readonly enableLevel: Bit;
  /** In shift order. */
  readonly links: readonly ScanLink[];
  /** The library marks the scan pins; otherwise they were inferred from the next-state function. */
  readonly declared: boolean;
}

/** How a cell without scan pins is made to load one data pin into each bit. */
export interface DataPath {
  readonly dataPins: readonly string[];
  /** The levels that its enables and synchronous resets need for that. */
  readonly forced: ReadonlyMap<string, Bit>;
}

const MAXIMUM_CONTROL_PINS = 8;

/** The function with some variables fixed. */
export function cofactor(expression: Expression, values: ReadonlyMap<string, Bit>): Expression {
  return substitute(expression, (name) =>
    values.has(name) ? constant(values.get(name)!) : undefined,
  );
}

/** Whether the variable can change the function's value. */
export function dependsOn(expression: Expression, name: string): boolean {
  return !equivalent(
    cofactor(expression, new Map([[name, 0]])),
    cofactor(expression, new Map([[name, 1]])),
  );
}

function pinsOf(cell: Cell, expression: Expression): string[] {
  return variablesOf(expression).filter((name) => pinIndex(cell, name) >= 0);
}

function linksUnder(cell: Cell, enablePin: string, level: Bit): ScanLink[] | undefined {
  const marksScanIn = cell.pins.some((pin) => pin.scanRole === "scan-in");
  const sources: string[] = [];
  for (const { next } of cell.states) {
    const source = asLiteral(cofactor(next, new Map([[enablePin, level]])))?.name;
    const functional = cofactor(next, new Map([[enablePin, level ? 0 : 1]]));
    // An enable or a synchronous reset has no second data input to turn to.
    const hasData = pinsOf(cell, functional).some((pin) => dependsOn(functional, pin));
    if (source === undefined || !hasData || sources.includes(source)) return undefined;
    const pin = cell.pins[pinIndex(cell, source)];
    if (pin && (dependsOn(functional, source) || (marksScanIn && pin.scanRole !== "scan-in")))
      return undefined;
    sources.push(source);
  }
  const links: ScanLink[] = [];
  sources.forEach((inPin, first) => {
    if (pinIndex(cell, inPin) < 0) return;
    for (let state = first; state >= 0;) {
      links.push(state === first ? { state, inPin } : { state });
      const { name, invertedName } = cell.states[state];
      state = sources.findIndex((source) => source === name || source === invertedName);
    }
  });
  return links.length === cell.states.length ? links : undefined;
}

/** The scan pins of a cell, found from its function; undefined if it is no scan cell. */
export const scanStructureOf = derived((cell: Cell): ScanStructure | undefined => {
  if (cell.states.length === 0 || cell.states.some((state) => state.kind !== "flip-flop"))
    return undefined;
  const marked = cell.pins.filter((pin) => pin.scanRole === "scan-enable").map((pin) => pin.name);
  const declared = marked.length > 0;
  for (const enablePin of declared ? marked : pinsOf(cell, cell.states[0].next)) {
    for (const enableLevel of [1, 0] as const) {
      const links = linksUnder(cell, enablePin, enableLevel);
      if (links) return { enablePin, enableLevel, links, declared };
    }
  }
  return undefined;
});

/** Adds to `forced` as few levels as make `next` follow `dataPin`. False if none do. */
function forceThrough(
  next: Expression,
  dataPin: string,
  controls: string[],
  forced: Map<string, Bit>,
): boolean {
  const follows = (values: ReadonlyMap<string, Bit>): boolean =>
    asLiteral(cofactor(cofactor(next, forced), values))?.name === dataPin;
  for (let row = 0; row < 1 << controls.length; row++) {
    const values = new Map(controls.map((pin, index) => [pin, ((row >> index) & 1) as Bit]));
    if (!follows(values)) continue;
    for (const [pin, level] of [...values])
      if (values.delete(pin) && !follows(values)) values.set(pin, level);
    for (const [pin, level] of values) forced.set(pin, level);
    return true;
  }
  return false;
}

/** How a flip-flop cell can be made to load plain data; undefined if it cannot. */
export const dataPathOf = derived((cell: Cell): DataPath | undefined => {
  const forced = new Map<string, Bit>();
  const dataPins: string[] = [];
  const clocking = cell.states
    .flatMap(({ clock, clear, preset }) => [clock, clear ?? [], preset ?? []].flat())
    .flatMap(variablesOf);
  for (const state of cell.states) {
    const pins = pinsOf(cell, state.next).filter((pin) => !forced.has(pin));
    if (pins.length > MAXIMUM_CONTROL_PINS || pins.some((pin) => clocking.includes(pin)))
      return undefined;
    const own = pins.filter((pin) =>
      cell.states.every((other) => other === state || !variablesOf(other.next).includes(pin)),
    );
    const dataPin = own.find((pin) =>
      forceThrough(
        state.next,
        pin,
        pins.filter((other) => other !== pin),
        forced,
      ),
    );
    if (dataPin === undefined) return undefined;
    dataPins.push(dataPin);
  }
  return { dataPins, forced };
});

/** The output pins that show one stored bit, the uninverted ones first. */
export function outputPinsOf(cell: Cell, state: number): string[] {
  const { name, invertedName } = cell.states[state];
  const shows = (wanted: Expression): string[] =>
    cell.pins
      .filter((pin) => pin.function && !pin.threeState)
      .filter((pin) =>
        equivalent(
          substitute(pin.function!, (each) => (each === invertedName ? inverse : undefined)),
          wanted,
        ),
      )
      .map((pin) => pin.name);
  const inverse: Expression = { kind: "not", operand: variable(name) };
  return [...shows(variable(name)), ...shows(inverse)];
}

/** The outputs by which a scan path can leave a flip-flop cell, the uninverted ones first. */
export const exitPinsOf = derived((cell: Cell): readonly string[] =>
  outputPinsOf(cell, scanStructureOf(cell)?.links.at(-1)?.state ?? cell.states.length - 1),
);

/** Why no scan path can be led through instances of a flip-flop cell; undefined if one can. */
export const obstacleIn = derived((cell: Cell): string | undefined => {
  if (cell.states.some((state) => state.kind !== "flip-flop"))
    return `${cell.name} also holds a latch`;
  const links = scanStructureOf(cell)?.links;
  if (!links && !dataPathOf(cell)) return `no input of ${cell.name} can be made to load it`;
  const needsOutput = (state: number): boolean => {
    const following = links?.[links.findIndex((link) => link.state === state) + 1];
    return following === undefined || following.inPin !== undefined;
  };
  const hidden = cell.states.some(
    (_, state) => needsOutput(state) && outputPinsOf(cell, state).length === 0,
  );
  return hidden ? `no output of ${cell.name} shows its state` : undefined;
});
