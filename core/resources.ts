/** Reports progress, and gives the run a chance to be interrupted. */
export type ProgressReporter = (done: number, total: number, unit: string) => Promise<void>;

/** The part of a step's context that long computations need. */
export interface Resources {
  readonly seed: number;
  readonly threads: number;
  readonly progress: ProgressReporter;
}
