import { matchScanCell, type CellMatch } from "../circuit/rules/match-cells.js";
import { scanStructureOf, type ScanStructure } from "../circuit/rules/scan-cells.js";
import { storageCell } from "../model/builtin-cells.js";
import { drives, type Cell } from "../model/library.js";
import { OPEN } from "../model/netlist.js";
import { listOption } from "../options.js";
import { listSome, wildcardMatcher } from "../text.js";
import type { HardwareMaker } from "./hardware-maker.js";

/** The option `scanCells`. */
export const SCAN_CELLS_OPTION = listOption(
  "The library cells that may serve as scan flip-flops; wildcards allowed.",
  ["*"],
);

const LEVELS = [undefined, 0, 1] as const;

function builtinScanCells(): Cell[] {
  return [false, true].flatMap((negative) =>
    LEVELS.flatMap((clearLevel) =>
      LEVELS.map((presetLevel) =>
        storageCell({ kind: "flip-flop", scan: true, negative, clearLevel, presetLevel }),
      ),
    ),
  );
}

/** Replaces flip-flops by the scan cells that do the same while scan is off. */
export class ScanCellSwapper {
  /** The scan cells that gave way to narrower ones, and those that no other could stand in for. */
  readonly narrowed = new Set<string>();
  readonly tooWide = new Set<string>();
  private readonly matches = new Map<string, CellMatch | undefined>();
  private readonly scanCells: readonly Cell[];

  /** `patterns` names the library cells that may be used, and `fits` those that can be placed. */
  constructor(
    private readonly maker: HardwareMaker,
    patterns: readonly string[] = SCAN_CELLS_OPTION.default,
    private readonly fits: (cell: Cell) => boolean = () => true,
  ) {
    const allowed = wildcardMatcher(patterns);
    this.scanCells = maker.cells.filter((cell) => allowed(cell.name));
  }

  /** Returns the new cell's scan pins, which are left open; undefined if no cell matches. */
  swap(instance: number): ScanStructure | undefined {
    const { editor } = this.maker;
    const cell = editor.cellOf(instance);
    const used = cell.pins
      .filter((pin) => drives(pin) && editor.netOf(instance, pin.name) !== OPEN)
      .map((pin) => pin.name);
    const key = [cell.name, ...used].join(" ");
    if (!this.matches.has(key)) this.matches.set(key, this.choose(cell, used));
    const match = this.matches.get(key);
    if (match) this.maker.replace(instance, match);
    return match && scanStructureOf(match.cell);
  }

  /** Swaps a flip-flop without scan pins, and ties its scan enable off. */
  swapIdle(instance: number): void {
    const { editor } = this.maker;
    const structure = scanStructureOf(editor.cellOf(instance)) ? undefined : this.swap(instance);
    if (structure) editor.connect(instance, structure.enablePin, structure.enableLevel ^ 1);
  }

  private choose(cell: Cell, used: readonly string[]): CellMatch | undefined {
    const candidates = cell.builtin ? builtinScanCells() : this.scanCells;
    const best = matchScanCell(cell, used, candidates);
    // Where the flip-flop itself does not fit, keeping it would gain nothing.
    if (!best || this.fits(best.cell) || !this.fits(cell)) return best;
    const narrower = matchScanCell(cell, used, candidates.filter(this.fits));
    (narrower ? this.narrowed : this.tooWide).add(best.cell.name);
    return narrower;
  }
}

/** The warning for cells that are too wide for the layout, if there were any. */
export function widthWarning(cells: ReadonlySet<string>, instead: string): string | undefined {
  if (cells.size === 0) return undefined;
  return `no row has room between its fixed cells for ${listSome([...cells])}; ${instead} are used instead.`;
}
