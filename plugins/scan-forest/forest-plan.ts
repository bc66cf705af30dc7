import type { ScanElement } from "scanloom/sdk/test";

/** Scan trees with their XOR trees, as planned. */
export interface ForestPlan {
  /** Each after its parent. */
  readonly elements: readonly ScanElement[];
  /** By element: the one that it shifts from, or `~tree` for one on that tree's scan input. */
  readonly parent: readonly number[];
  readonly trees: number;
  /** By scan output: the leaves of its XOR tree. */
  readonly outputs: readonly (readonly number[])[];
}
