import { atPins, flushBits, type StepMaker } from "scanloom/sdk/atpg";
import { mostOf, type Random } from "scanloom/sdk/math";
import { invertIf, X } from "scanloom/sdk/netlist";
import { chainsOf, selecting, type Architecture, type ShiftStep } from "scanloom/sdk/test";

/** By bank: the number of shifts. Banks take turns, so the cycles are their sum. */
export type Shifts = readonly number[];

export function cyclesOf(shifts: Shifts): number {
  return shifts.reduce((sum, count) => sum + count, 0);
}

/** What lies around the chains. */
export interface ChainAccess {
  /** Ports with the number of the one chain that shifts. */
  readonly select?: readonly string[];
  /** The instances whose outputs a parity tree reads. */
  readonly summed?: ReadonlySet<number>;
}

/** What shifting chains by less than their length does. Cells are named by their pattern columns. */
export class Shifter {
  /** By bank: the shifts that replace all that it holds. */
  readonly full: Shifts;
  /** By column: its bank, or -1 for one that is no scan cell. */
  readonly bankOf: Int32Array;
  /** By column: the shifts that bring its bit out. */
  readonly distance: Int32Array;
  /** By bank: the chains that shift together, while those of other banks hold. */
  private readonly banks: number[][];
  /** By chain: the column of each of its bits. */
  private readonly columns: number[][];

  /** With `select`, each chain is a bank. Without `partial`, a bank shifts fully or not at all. */
  constructor(
    private readonly maker: StepMaker,
    private readonly architecture: Architecture,
    private readonly select: readonly string[] | undefined,
    private readonly partial: boolean,
  ) {
    const columns = (this.columns = maker.columnsOf(architecture));
    this.banks = select ? columns.map((_, chain) => [chain]) : [[...columns.keys()]];
    this.full = this.banks.map((chains) => mostOf(chains, (chain) => columns[chain].length));
    this.bankOf = new Int32Array(maker.model.inputs.length).fill(-1);
    this.distance = new Int32Array(this.bankOf.length);
    this.banks.forEach((chains, bank) => {
      for (const chain of chains) {
        columns[chain].forEach((column, depth) => {
          this.bankOf[column] = bank;
          this.distance[column] = this.allowed(bank, columns[chain].length - depth);
        });
      }
    });
  }

  /** The fewest shifts, from `count` on, that a bank may make. */
  allowed(bank: number, count: number): number {
    return this.partial || count === 0 ? count : this.full[bank];
  }

  /** The shifts that bring out all these cells. */
  bringingOut(columns: Iterable<number>): number[] {
    const shifts = this.full.map(() => 0);
    for (const column of columns) {
      const bank = this.bankOf[column];
      if (bank >= 0) shifts[bank] = Math.max(shifts[bank], this.distance[column]);
    }
    return shifts;
  }

  /** What stays of `contents` after the shifts, with X in every column that the tester chooses. */
  shifted(contents: Uint8Array, shifts: Shifts): Uint8Array {
    const kept = new Uint8Array(contents.length).fill(X);
    this.columns.forEach((columns, chain) => {
      const count = shifts[this.bankOf[columns[0]]];
      const { bits } = chainsOf(this.architecture)[chain];
      for (let depth = count; depth < columns.length; depth++) {
        const flips = bits[depth].inverted !== bits[depth - count].inverted;
        kept[columns[depth]] = invertIf(contents[columns[depth - count]], flips);
      }
    });
    return kept;
  }

  /** The fewest shifts, from `least` on, after which what stays of `contents` agrees with a cube. */
  fitting(contents: Uint8Array, cube: Uint8Array, least: Shifts): number[] {
    return this.banks.map((chains, bank) => {
      const lines = chains.map((chain) => {
        const { bits } = chainsOf(this.architecture)[chain];
        const [wanted, held] = [cube, contents].map((values) =>
          this.columns[chain].map((column, depth) =>
            invertIf(values[column], bits[depth].inverted),
          ),
        );
        const deepestFirst = [...wanted.keys()].filter((depth) => wanted[depth] !== X).reverse();
        return { wanted, held, deepestFirst };
      });
      const fits = (count: number): boolean =>
        lines.every(({ wanted, held, deepestFirst }) =>
          deepestFirst.every((depth) => depth < count || wanted[depth] === held[depth - count]),
        );
      let count = least[bank];
      while (!fits(count)) count = this.allowed(bank, count + 1);
      return count;
    });
  }

  /** The steps that make the shifts and leave the new bits of `row`, which is pattern `pattern`. */
  steps(shifts: Shifts, row: Uint8Array, pattern: number): ShiftStep[] {
    const { maker, architecture } = this;
    return shifts.flatMap((count, bank) =>
      count === 0
        ? []
        : this.shift(bank, (chain) => maker.loadOf(architecture, chain, row, count), pattern),
    );
  }

  /** Fills every chain with a flush pattern, which the first load brings out. */
  chainTest(random: Random): ShiftStep[] {
    return this.full.map((count, bank) => this.shift(bank, () => flushBits(count, random)));
  }

  private shift(bank: number, loadOf: (chain: number) => Uint8Array, pattern?: number): ShiftStep {
    const loads = this.banks[bank].map((chain) => [chain, loadOf(chain)] as const);
    const held = this.select ? selecting(this.select, bank) : [];
    return atPins(this.maker.shift(this.architecture, loads, held, pattern));
  }
}
