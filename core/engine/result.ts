export const RESULT_VERSION = 1;
export const RESULT_FILE = "result.json";

export interface StepRecord {
  readonly id: string;
  readonly plugin: string;
  readonly seconds: number;
  /** Set when its result came from the cache. */
  readonly cached?: true;
}

/** The content of result.json. */
export interface RunResult {
  readonly version: number;
  readonly recipe: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly seed: number;
  readonly metrics: Record<string, number>;
  readonly steps: StepRecord[];
  readonly files: string[];
  readonly warnings: string[];
  /** Lines of the summary, if steps have added any. */
  notes?: string[];
}
