import type { Random } from "scanloom/sdk/math";
import type { ChainPlaces, CodedTest } from "scanloom/sdk/test";
import type { Expansion } from "../codec/codec.js";
import { LinearSystem, sumUnder } from "../codec/linear-system.js";

/** A pattern whose mask is still to be chosen. */
export interface Load {
  readonly inputs: Uint8Array;
  coded(masked: ReadonlySet<number>): CodedTest;
}

/** Gathers the care bits of one pattern, for as long as the decompressor can deliver them. */
export class Loader {
  private readonly system: LinearSystem;
  private readonly cellOf: (Expansion["cells"][number][number] | undefined)[] = [];
  /** Each as twice its input plus its value. */
  private cares: number[] = [];

  constructor(
    private readonly expansion: Expansion,
    loads: ChainPlaces["loads"],
  ) {
    this.system = new LinearSystem(expansion.variables);
    loads.forEach((inputs, chain) =>
      inputs.forEach((input, depth) => (this.cellOf[input] = expansion.cells[chain][depth])),
    );
  }

  clear(): void {
    this.system.shrinkTo(0);
    this.cares = [];
  }

  /** How many of these care bits are in the chains. The others are on pins, and cost nothing. */
  priceOf(cares: Int32Array): number {
    let price = 0;
    for (const care of cares) if (this.cellOf[care >> 1]) price++;
    return price;
  }

  /** The first variable of the shortest load with the care bits so far. */
  get first(): number {
    const { longestLead, channels } = this.expansion;
    return channels * Math.min(longestLead, Math.floor(this.system.firstNeeded() / channels));
  }

  /** The most care bits that the longest load has room for, beyond those that it has. */
  get room(): number {
    return this.system.variables - this.system.rank;
  }

  /** Adds all of the care bits, or else none. The load must not need a variable before `first`. */
  take(cares: Iterable<number>, first = 0): boolean {
    const { system } = this;
    const { rank } = system;
    for (const care of cares) {
      const cell = this.cellOf[care >> 1];
      if (!cell || system.add(cell.row, (care & 1) ^ cell.flip, first)) continue;
      system.shrinkTo(rank);
      return false;
    }
    for (const care of cares) this.cares.push(care);
    return true;
  }

  /** Writes the care bits into a pattern, and returns that. */
  impose(pattern: Uint8Array): Uint8Array {
    for (const care of this.cares) pattern[care >> 1] = care & 1;
    return pattern;
  }

  /** The shortest load with the care bits. `others` has values for the pins that nothing needs. */
  finish(others: Uint8Array, random: Random): Load {
    const { first } = this;
    const values = this.system.solve(first, random);
    const inputs = this.impose(others.slice());
    this.cellOf.forEach(
      (cell, input) => (inputs[input] = sumUnder(cell!.row, values) ^ cell!.flip),
    );
    return {
      inputs,
      coded: (masked) => ({ inputs, code: this.expansion.codeOf(values, first, masked) }),
    };
  }
}
