import type { Random } from "../math/random.js";
import type { ProgressReporter } from "../resources.js";
import type { Effort } from "./effort.js";
import type { JobPool } from "./job-pool.js";
import type { Shaping } from "./relax.js";

/** What every stage of one test generation works with. */
export interface Generation extends Shaping {
  readonly pool: JobPool;
  readonly effort: Effort;
  readonly random: Random;
  readonly progress: ProgressReporter;
  /** Where the problem is a part: the gates of the whole. */
  readonly wholeGates?: number;
}
