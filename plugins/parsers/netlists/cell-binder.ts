/**
 * Finds the cell behind each name in a Verilog or DEF design. What a pin is that no library lists
 * shows only in how it is wired, so cells are bound first and settled once the netlist exists.
 */
import type { Geometry, Macro } from "scanloom/sdk/layout";
import { groupsBy } from "scanloom/sdk/math";
import { builtinCellNamed, instancePath } from "scanloom/sdk/netlist";
import type { Cell, CellPin, Library, Netlist } from "scanloom/sdk/netlist";
import { DftError, didYouMean, listOption, quoted, wildcardMatcher } from "scanloom/sdk/plugin";
import { indexesOf, rangeOfWidth, type BusRange } from "../source.js";
import { checkDrivers, type Locate } from "./drivers.js";
import { PinEvidence, portNameOf } from "./pin-evidence.js";
import { PULL_CELLS } from "./pull-cells.js";

export const BLACK_BOXES_OPTION = listOption(
  "Cells or modules to treat as black boxes; `*` and `?` are wildcards.",
);

const PHYSICAL_CLASS = /^(ENDCAP|COVER)|SPACER|WELLTAP|ANTENNACELL/;

/** The bits of a port of a cell. */
export function portPins(
  name: string,
  direction: CellPin["direction"],
  range?: BusRange,
): CellPin[] {
  if (!range) return [{ name, direction }];
  return indexesOf(range).map((bit) => ({
    name: `${name}[${bit}]`,
    direction,
    bus: { name, bit },
  }));
}

/** LEF lists the bits of a bus one by one, in any order; the highest is taken as the leftmost. */
function macroPins(macro: Macro): CellPin[] {
  const pins = Array.from(macro.pins, ([name, { direction }]): CellPin => {
    const [, port, bit] = /^(.+)\[(\d+)\]$/.exec(name) ?? [];
    return {
      name,
      direction,
      bus: bit === undefined ? undefined : { name: port, bit: Number(bit) },
    };
  });
  return groupsBy(pins, portNameOf).flatMap((port) =>
    port.sort((left, right) => (right.bus?.bit ?? 0) - (left.bus?.bit ?? 0)),
  );
}

export class CellBinder {
  readonly isBlackBox: (name: string) => boolean;
  /** The cells that Verilog models describe, with their pins in the order of the ports. */
  readonly models = new Map(Array.from(PULL_CELLS.values(), (cell) => [cell.name, cell]));
  /** For each cell with pins that nothing describes, where those pins start. */
  private readonly firstLoosePin = new Map<Cell, number>();
  private readonly unknown = new Set<Cell>();

  constructor(
    readonly library: Library,
    private readonly geometry: Geometry | undefined,
    blackBoxes: readonly string[],
  ) {
    this.isBlackBox = wildcardMatcher(blackBoxes);
  }

  cellNamed(name: string): Cell | undefined {
    return this.library.cells.get(name) ?? builtinCellNamed(name) ?? this.models.get(name);
  }

  /** Whether the libraries alone show that the cell has no logic. */
  isPhysical(name: string): boolean {
    const cell = this.library.cells.get(name);
    if (cell) return cell.kind === "physical";
    const macro = this.geometry?.macros.get(name);
    if (!macro) return false;
    const suppliesOnly = [...macro.pins.values()].every((pin) => pin.supply);
    return suppliesOnly || PHYSICAL_CLASS.test(macro.macroClass);
  }

  /** Whether a library describes the cell, so that a Verilog module of its name is not needed. */
  describes(name: string): boolean {
    return this.cellNamed(name) !== undefined || this.isPhysical(name);
  }

  isSupplyPin(cell: string, pin: string): boolean {
    if (this.geometry?.macros.get(cell)?.pins.get(pin)?.supply) return true;
    const pins = this.library.cells.get(cell)?.pins ?? [];
    return pins.some(({ name, direction }) => name === pin && direction === "supply");
  }

  /**
   * A cell with at least the ports that the design uses, given with their widths. `declared` holds
   * the pins of a module that is a black box.
   */
  bind(name: string, used: ReadonlyMap<string, number>, declared?: readonly CellPin[]): Cell {
    const macro = this.geometry?.macros.get(name);
    const known = this.cellNamed(name);
    const boxed = this.isBlackBox(name) && known?.kind !== "physical";
    const area = known?.area ?? 0;
    let cell: Cell;
    if (known && !boxed) cell = known;
    else if (known) {
      const pins = known.pins.map((pin) => ({ ...pin, function: undefined, scanRole: undefined }));
      cell = { name, kind: "black-box", area, pins, states: [], padPins: known.padPins };
    } else if (this.isPhysical(name)) {
      const pins = macroPins(macro!).map((pin): CellPin => ({ ...pin, direction: "input" }));
      cell = { name, kind: "physical", area, pins, states: [] };
    } else {
      const pins = declared ?? (boxed && macro ? macroPins(macro) : []);
      const idle = declared?.every((pin) => pin.direction === "input") && !boxed;
      const kind = (declared || boxed) && !idle ? "black-box" : "physical";
      cell = { name, kind, area, pins, states: [] };
    }

    const listed = new Set(cell.pins.flatMap((pin) => [pin.name, pin.bus?.name]));
    const added = [...used].flatMap(([port, width]) =>
      listed.has(port) ? [] : portPins(port, "input", rangeOfWidth(width)),
    );
    const asSupply = (pin: CellPin): CellPin => {
      const supply =
        pin.direction !== "supply" && !pin.function && macro?.pins.get(pin.name)?.supply;
      return supply ? { name: pin.name, direction: "supply", supply } : pin;
    };
    const described = [...cell.pins, ...added.filter((pin) => asSupply(pin) !== pin)].map(asSupply);
    const loose = added.filter((pin) => asSupply(pin) === pin);
    if (loose.length > 0 || described.some((pin, index) => pin !== cell.pins[index])) {
      cell = { ...cell, pins: [...described, ...loose] };
    }
    if (loose.length > 0) this.firstLoosePin.set(cell, described.length);
    if (!known && !declared && !boxed && !this.isPhysical(name)) this.unknown.add(cell);
    return cell;
  }

  /** Decides the pins that were left open to question, and refuses what cannot be modelled. */
  settle(draft: Netlist, locate: Locate): Netlist {
    const refuse = (code: string, instance: number, flaw: string, hint: string): never => {
      const cell = draft.cells[draft.instanceCell[instance]].name;
      const message = `the cell ${quoted(cell)} of \`${instancePath(draft, instance)}\` ${flaw}`;
      throw new DftError(code, { message, hint, location: locate(instance) });
    };
    // A black box with no description at all has signal pins; any other loose pin must be a supply.
    const infers = (cell: Cell): boolean =>
      cell.kind === "black-box" && this.firstLoosePin.get(cell) === 0;
    let evidence: PinEvidence | undefined;
    const cells = draft.cells.map((cell, index): Cell => {
      if (cell.unsupported) {
        const remedy = this.models.has(cell.name)
          ? "Give a Liberty file for the cells that are built on it"
          : "Map the design without this cell";
        const hint = `${remedy}, or name it in \`blackBoxes\`.`;
        const flaw = `cannot be modelled: ${cell.unsupported}.`;
        refuse("unsupported-cell", draft.instanceCell.indexOf(index), flaw, hint);
      }
      const first = this.firstLoosePin.get(cell);
      if (first === undefined) return cell;
      const wiring = (evidence ??= new PinEvidence(draft, this.firstLoosePin, infers));
      if (infers(cell)) return { ...cell, pins: wiring.inferDirections(index) };
      const pins = cell.pins.map((pin, position): CellPin => {
        if (position < first) return pin;
        const signalInLef = this.geometry?.macros.get(cell.name)?.pins.has(pin.name) ?? false;
        const instance = wiring.signalUse(index, position, signalInLef);
        if (instance < 0)
          return { ...pin, direction: "supply", supply: wiring.polarity(index, position) };
        if (this.unknown.has(cell)) return refuse("unknown-cell", instance, ...this.unknownCell());
        const port = portNameOf(pin);
        const ending = didYouMean(port, cell.pins.slice(0, first).map(portNameOf));
        const hint = "Check that the library is the one the design was made with.";
        return refuse("unknown-pin", instance, `has no pin ${quoted(port)}${ending}`, hint);
      });
      return { ...cell, pins };
    });
    const netlist = { ...draft, cells };
    checkDrivers(netlist, locate);
    return netlist;
  }

  private unknownCell(): [flaw: string, hint: string] {
    const { cells } = this.library;
    const hint =
      "Give a Liberty file or a Verilog model that has it, or name it in `blackBoxes`. " +
      "For an antenna diode, its LEF is enough.";
    if (cells.size === 0) return ["is not defined, and no Liberty file was given.", hint];
    return ["is in none of the Liberty files.", hint];
  }
}
