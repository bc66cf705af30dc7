import {
  AsyncSeriesBailHook,
  AsyncSeriesHook,
  SyncBailHook,
  SyncHook,
  SyncWaterfallHook,
} from "tapable";
import type { InputFile } from "./input-file.js";
import type { Artifacts } from "./names.js";
import type { Plan } from "./plan.js";
import type { StepContext } from "./plugin.js";
import type { RunResult } from "./result.js";
import type { PlannedStep } from "./step.js";

export interface Progress {
  readonly done: number;
  readonly total: number;
  readonly unit: string;
}

export interface LifecycleHooks {
  /** Names the type of an input file. The first tap to answer wins. */
  readonly recogniseFile: SyncBailHook<[InputFile], string | void>;
  /** The plan has been checked, and no step has run. */
  readonly start: AsyncSeriesHook<[Plan]>;
  readonly beforeStep: AsyncSeriesHook<[PlannedStep, StepContext]>;
  /** Runs a step. The first tap to return artifacts wins; the last tap calls the plugin. */
  readonly step: AsyncSeriesBailHook<[PlannedStep, StepContext], Partial<Artifacts> | void>;
  /** Returns the artifacts that a step hands on, given those that it returned. */
  readonly provided: SyncWaterfallHook<[Partial<Artifacts>, PlannedStep, StepContext]>;
  readonly afterStep: AsyncSeriesHook<[PlannedStep, StepContext]>;
  /** The step does not run, since an artifact that it needs does not apply to the design. */
  readonly skipStep: SyncHook<[PlannedStep]>;
  readonly progress: SyncHook<[PlannedStep, Progress]>;
  readonly warning: SyncHook<[string]>;
  /** A line for the run's summary that no metric can give. */
  readonly note: SyncHook<[string]>;
  readonly metrics: SyncHook<[Readonly<Record<string, number>>]>;
  /** The outputs are in place. */
  readonly done: AsyncSeriesHook<[RunResult]>;
  readonly failed: SyncHook<[unknown]>;
}

declare module "./names.js" {
  interface Hooks extends LifecycleHooks {}
}

/** Taps with this stage run after every tap that names none. */
export const LAST_STAGE = 1000;

export function createLifecycleHooks(): LifecycleHooks {
  return {
    recogniseFile: new SyncBailHook(["file"]),
    start: new AsyncSeriesHook(["plan"]),
    beforeStep: new AsyncSeriesHook(["step", "context"]),
    step: new AsyncSeriesBailHook(["step", "context"]),
    provided: new SyncWaterfallHook(["artifacts", "step", "context"]),
    afterStep: new AsyncSeriesHook(["step", "context"]),
    skipStep: new SyncHook(["step"]),
    progress: new SyncHook(["step", "progress"]),
    warning: new SyncHook(["message"]),
    note: new SyncHook(["line"]),
    metrics: new SyncHook(["values"]),
    done: new AsyncSeriesHook(["result"]),
    failed: new SyncHook(["error"]),
  };
}
