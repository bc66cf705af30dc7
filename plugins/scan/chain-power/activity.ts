import { exitPinsOf } from "scanloom/sdk/circuit";
import { countBits } from "scanloom/sdk/math";
import { cellOf, evaluate, pinIndex, X, type Netlist } from "scanloom/sdk/netlist";
import type { ScanElement } from "scanloom/sdk/test";
import type { Cubes } from "./trial.js";

const MAXIMUM_PATTERNS = 512;
/** A run of don't-cares has two borders, and an even chance of one transition. */
const BORDER_SHARE = 0.25;

/** The output to leave by: an uninverted one if the choice is open. */
export function exitPinOf(netlist: Netlist, { instance, outPin }: ScanElement): string | undefined {
  return outPin ?? exitPinsOf(cellOf(netlist, instance))[0];
}

function inverts(netlist: Netlist, element: ScanElement): boolean {
  const cell = cellOf(netlist, element.instance);
  const shown = cell.pins[pinIndex(cell, exitPinOf(netlist, element) ?? "")]?.function;
  return (
    shown !== undefined &&
    !evaluate(shown, (name) => cell.states.some((state) => state.name === name))
  );
}

/** The values that the patterns need in each element; one with several bits counts by its first. */
export class Activity {
  private readonly words: number;
  /** Element `e` has `words` words from `e * words` on, with a bit for each pattern. */
  private readonly needed: Int32Array;
  private readonly value: Int32Array;
  /** All ones for an element whose output inverts. */
  private readonly flip: Int32Array;
  readonly symmetric: boolean;

  constructor(
    netlist: Netlist,
    private readonly elements: readonly ScanElement[],
    { columns, rows }: Cubes,
  ) {
    const sample = rows.filter((_, row) => row % Math.ceil(rows.length / MAXIMUM_PATTERNS) === 0);
    const words = (this.words = Math.ceil(sample.length / 32));
    this.needed = new Int32Array(elements.length * words);
    this.value = new Int32Array(elements.length * words);
    this.flip = Int32Array.from(elements, (element) => (inverts(netlist, element) ? -1 : 0));
    this.symmetric = this.flip.every((flip) => flip === this.flip[0]);
    const indexOf = new Map(elements.map(({ instance }, index) => [instance, index]));
    columns.forEach((column, at) => {
      const element =
        column.kind === "state" && column.state === 0 ? indexOf.get(column.instance) : undefined;
      if (element === undefined) return;
      sample.forEach((values, row) => {
        if (values[at] === X) return;
        this.needed[element * words + (row >> 5)] |= 1 << row;
        this.value[element * words + (row >> 5)] |= values[at] << row;
      });
    });
  }

  /** The transitions to expect between two elements in a row, over all patterns. */
  between(from: number, to: number): number {
    const { needed, value, words } = this;
    let [conflicts, borders] = [0, 0];
    for (let one = from * words, other = to * words; one < (from + 1) * words; one++, other++) {
      conflicts += countBits(
        needed[one] & needed[other] & (value[one] ^ value[other] ^ this.flip[from]),
      );
      borders += countBits(needed[one] ^ needed[other]);
    }
    return conflicts + BORDER_SHARE * borders;
  }

  /** The weighted transitions of loading a chain, when each don't-care repeats the bit before it. */
  ofChain(chain: readonly number[]): number {
    const { needed, value, words } = this;
    let total = 0;
    for (let word = 0; word < words; word++) {
      let [known, latest, position] = [0, 0, 0];
      for (const element of chain) {
        const at = element * words + word;
        total += position * countBits(known & needed[at] & (latest ^ value[at]));
        known |= needed[at];
        latest = ((latest & ~needed[at]) | value[at]) ^ this.flip[element];
        position += this.elements[element].bits;
      }
    }
    return total;
  }
}
