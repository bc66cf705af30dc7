/** The physical side of a library, from LEF. All lengths are in microns. */
import type { Point } from "../math/point.js";

/** A pin of a `Macro`. */
export interface MacroPin {
  readonly direction: "input" | "output" | "inout";
  readonly supply?: "power" | "ground";
  /** The middle of the pin's shapes, from the macro's lower left corner. */
  readonly centreUm?: Point;
}

/** The outline and pins of a cell. */
export interface Macro {
  readonly name: string;
  /** The words of the LEF class, in upper case: `CORE`, `CORE SPACER`, `BLOCK`, `PAD INPUT`. */
  readonly macroClass: string;
  readonly widthUm: number;
  readonly heightUm: number;
  readonly site?: string;
  readonly pins: ReadonlyMap<string, MacroPin>;
}

/** A metal layer. */
export interface RoutingLayer {
  readonly name: string;
  readonly horizontal: boolean;
  readonly pitchUm: number;
  readonly widthUm: number;
  readonly ohmsPerUm?: number;
  readonly picofaradsPerUm?: number;
}

/** What the LEF files say. */
export interface Geometry {
  readonly macros: ReadonlyMap<string, Macro>;
  readonly sites: ReadonlyMap<string, { readonly widthUm: number; readonly heightUm: number }>;
  /** From the lowest up. */
  readonly layers: readonly RoutingLayer[];
}
