import type { ScanElement } from "scanloom/sdk/test";

/** Flip-flops that shift through the design's own logic, after a first one with a multiplexer. */
export interface FreePath {
  readonly elements: readonly ScanElement[];
  /** It passes X until flip-flops on other paths are known, so it must come after them. */
  readonly late: boolean;
}
