import { chainsOf, type Architecture, type ScanCell } from "./architecture.js";
import type { Constraints } from "./constraints.js";

/** What one position of a pattern or a response stands for. */
export type Column =
  /** The value on a port, named by reference. */
  | { readonly kind: "port"; readonly name: string; readonly port: string }
  /** The bit that a flip-flop stores. */
  | {
      readonly kind: "state";
      readonly name: string;
      readonly instance: number;
      readonly state: number;
    }
  /** 1 when the tester drives this inout port, and 0 when it leaves it to the design. */
  | { readonly kind: "drive"; readonly name: string; readonly port: string }
  /** 1 when the clock on this port pulses. */
  | { readonly kind: "pulse"; readonly name: string; readonly port: string };

/** The values of one test, and its response. */
export interface Pattern {
  /** 0 or 1 for each input column. */
  readonly inputs: Uint8Array;
  /** 0, 1 or X for each output column: ports before the last pulse, states after it. */
  readonly outputs: Uint8Array;
  /** Set on relaxed patterns: 0 where the input could change without losing a fault. */
  readonly care?: Uint8Array;
  /** Set where it differs from that of its set. */
  readonly launch?: Launch;
  /** The mode that it was made for; absent for plain chains. */
  readonly mode?: string;
  /** Where a layer expands what the tester sends: those bits, in an order of the layer's own. */
  readonly code?: Uint8Array;
}

/** How a transition is launched; `none` for single-frame patterns. */
export type Launch = "none" | "capture" | "shift";

/** The option `launch` of a step that models a test at speed. */
export const LAUNCH_OPTION = {
  enum: ["capture", "shift"],
  default: "capture",
  description: "What launches a transition: a capture pulse, or the last shift.",
} as const;

/** Patterns with the meaning of their columns. */
export interface PatternSet {
  readonly launch: Launch;
  /** `name` is the column's heading in patterns.txt. */
  readonly inputs: readonly Column[];
  readonly outputs: readonly Column[];
  readonly patterns: readonly Pattern[];
  /** Set once the don't-cares were filled on purpose: how. */
  readonly fill?: string;
  /** Those under which the patterns that launch were made. They compare nothing that these let be slow. */
  readonly constraints?: Constraints;
}

/** How a pattern of the set launches. */
export function launchOf(set: Pick<PatternSet, "launch">, pattern: Pattern): Launch {
  return pattern.launch ?? set.launch;
}

/** For each chain, the column of each of its bits. */
export function chainColumns(architecture: Architecture, columns: readonly Column[]): number[][] {
  const keyOf = ({ instance, state }: Pick<ScanCell, "instance" | "state">): string =>
    `${instance} ${state}`;
  const index = new Map(
    columns.flatMap((column, position) =>
      column.kind === "state" ? [[keyOf(column), position] as const] : [],
    ),
  );
  return chainsOf(architecture).map(({ bits }) => bits.map((cell) => index.get(keyOf(cell))!));
}
