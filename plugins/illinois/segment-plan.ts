import type { ScanElement } from "scanloom/sdk/test";

/** Illinois segments, as planned. */
export interface SegmentPlan {
  /** Each from scan-in to scan-out. Elements at one depth get the same bit in broadcast. */
  readonly segments: readonly (readonly ScanElement[])[];
  /** The segments that can capture an unknown value. */
  readonly masked: readonly number[];
}
