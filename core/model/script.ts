import type { Bit } from "./logic.js";

/** Levels by port. */
export type Levels = Readonly<Record<string, Bit>>;

/** Tester cycles that are all alike. An input that is not named rests, and an output is not compared. */
export interface ScriptRow {
  /** These three are as in a program's steps. */
  readonly purpose: "setup" | "launch" | "capture";
  readonly repeat: number;
  readonly pattern?: number;
  readonly inputs: Levels;
  readonly pulses: readonly string[];
  readonly expected: Levels;
}
