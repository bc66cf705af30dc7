import { valuesAt } from "../../math/values-at.js";
import { X } from "../../model/logic.js";

/** A test of one part: X for each of its inputs that no fault needs. */
export interface PartCube {
  readonly cube: Uint8Array;
  /** The pattern of the whole that it was made to fit. */
  readonly slot?: number;
}

/** The patterns of a whole problem, put together from the cubes of its parts. */
export class CubeSet {
  readonly cubes: Uint8Array[] = [];

  constructor(private readonly width: number) {}

  /** What each pattern has fixed so far of some inputs. */
  at(columns: Int32Array): Uint8Array[] {
    return this.cubes.map((cube) => valuesAt(cube, columns));
  }

  /** Each cube joins the pattern that it was made for, or else the first that it agrees with, or a new one. */
  add(columns: Int32Array, cubes: readonly PartCube[]): void {
    const taken = new Set<number>();
    const joins = (cube: Uint8Array, slot: number): boolean => {
      if (taken.has(slot)) return false;
      const whole = (this.cubes[slot] ??= new Uint8Array(this.width).fill(X));
      for (let at = 0; at < columns.length; at++)
        if ((cube[at] ^ whole[columns[at]]) === 1) return false;
      for (let at = 0; at < columns.length; at++) if (cube[at] !== X) whole[columns[at]] = cube[at];
      taken.add(slot);
      return true;
    };
    for (const { cube } of cubes.filter(
      ({ cube, slot }) => slot === undefined || !joins(cube, slot),
    ))
      for (let slot = 0; !joins(cube, slot); slot++);
  }
}
