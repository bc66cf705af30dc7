import { sumOf } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";

/** One bit of a flip-flop instance. */
export interface StateBit {
  readonly instance: number;
  readonly state: number;
}

/** An output port, by reference, or the flip-flop that captures. */
export type PathEnd = { readonly port: string } | StateBit;

/** A transition's way from a flip-flop's output through gates. Nets keep their numbers in a flow. */
export interface DelayPath {
  /** `2 * net + RISE` or `2 * net + FALL` for each net, from the start on. */
  readonly nodes: readonly number[];
  readonly end: PathEnd;
  readonly slackNs: number;
}

/** The values that matter before and after the launch. The ports are held through both. */
export interface VectorPair {
  readonly first: readonly (StateBit & { readonly value: Bit })[];
  readonly second: readonly (StateBit & { readonly value: Bit })[];
  readonly ports: ReadonlyMap<string, Bit>;
}

/** A path, a pair that the user gave, or a path with a pair that tests it robustly. */
export interface DelayTest {
  readonly path?: DelayPath;
  readonly pair?: VectorPair;
  readonly weight: number;
  /**
   * `capture`: a capture pulse can launch it, on any chain. `shift`: it needs a chain that suits it.
   * Only a path that the user gave can be `untestable` (proved) or `aborted`.
   */
  readonly kind: "capture" | "shift" | "untestable" | "aborted";
  /** The pattern that applies it, once there are patterns. */
  readonly pattern?: number;
}

export interface DelayTests {
  readonly tests: readonly DelayTest[];
  /** Instances from this number on were added later, and may lie between the nets of a path. */
  readonly instanceCount: number;
}

export function stateKey({ instance, state }: StateBit): string {
  return `${instance} ${state}`;
}

export function totalWeight(tests: readonly { readonly weight: number }[]): number {
  return sumOf(tests, (test) => test.weight);
}

/** Rounded down, so that 100 means that nothing is missing. */
export function coveragePercent(weight: number, total: number): number {
  return total === 0 ? 100 : Math.floor((weight / total) * 1e4 + 1e-9) / 100;
}
