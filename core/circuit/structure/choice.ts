import { sumOf } from "../../math/sums.js";
import type { FlipFlopGraph } from "./flip-flop-graph.js";

/** What a selector chooses from. Vertices are those of `graph`. */
export interface Candidates {
  readonly graph: FlipFlopGraph;
  /** The bits that scanning each flip-flop costs; `Infinity` where it may not be scanned. */
  readonly weights: readonly number[];
  /** Scanned in any case. */
  readonly required: ReadonlySet<number>;
}

export interface Choice {
  readonly scanned: ReadonlySet<number>;
  /** Whether no lighter set breaks the cycles; absent where the method does not aim at that. */
  readonly optimal?: boolean;
}

/** The bits that a choice of vertices scans. */
export function scanCostOf({ weights }: Candidates, scanned: Iterable<number>): number {
  return sumOf([...scanned], (vertex) => weights[vertex]);
}
