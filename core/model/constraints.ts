import type { Bit } from "./logic.js";

export interface ClockConstraint {
  readonly name: string;
  /** The references of the ports it enters by. A virtual clock has neither ports nor pins. */
  readonly ports: readonly string[];
  /** The cell pins it is defined on. */
  readonly pins: readonly { readonly instance: number; readonly pin: string }[];
  readonly periodNs: number;
  readonly riseNs: number;
  readonly fallNs: number;
  /** For a generated clock, the name of the clock it comes from ("" when that is not known). */
  readonly master?: string;
}

export interface PortDelay {
  readonly port: string;
  readonly clock?: string;
  /** The latest arrival, or the longest outside delay. */
  readonly delayNs: number;
}

/** A clock, a port, a cell, or a pin of one. */
export interface PathPoint {
  readonly clock?: string;
  readonly port?: string;
  readonly instance?: number;
  readonly pin?: string;
}

/** Paths that need not meet one period: false, of several cycles, or between unrelated clocks. An absent end is any. */
export interface PathException {
  readonly from?: readonly PathPoint[];
  /** A path passes a point of each list, in turn. */
  readonly through: readonly (readonly PathPoint[])[];
  readonly to?: readonly PathPoint[];
}

/** What the user's SDC files say. Ports are named by reference. */
export interface Constraints {
  readonly clocks: readonly ClockConstraint[];
  /** Input ports held at a value. */
  readonly constants: ReadonlyMap<string, Bit>;
  readonly inputDelays: readonly PortDelay[];
  readonly outputDelays: readonly PortDelay[];
  readonly exceptions?: readonly PathException[];
  /** The files as one Tcl script, with those that they source written in. */
  readonly script?: string;
}
