import { NameTable } from "./name-table.js";

/** The names of one namespace. */
export class NamePool {
  /** The last number that was appended to each name. */
  private readonly suffixes: NameTable;

  /** `room` is the number of names expected in all. */
  constructor(taken: readonly string[] = [], room = taken.length) {
    this.suffixes = new NameTable(room);
    for (const name of taken) this.suffixes.set(name, 0);
  }

  has(name: string): boolean {
    return this.suffixes.get(name) !== undefined;
  }

  reserve(name: string): void {
    if (!this.has(name)) this.suffixes.set(name, 0);
  }

  /** Takes `wanted` if it is free, and otherwise that with a number. */
  take(wanted: string): string {
    let suffix = this.suffixes.get(wanted);
    let name = wanted;
    if (suffix !== undefined) {
      do name = `${wanted}_${++suffix}`;
      while (this.has(name));
      this.suffixes.set(wanted, suffix);
    }
    this.suffixes.set(name, 0);
    return name;
  }
}
