/** Hooks that change a built-in method without copying it. */
import { SyncBailHook, SyncHook, SyncWaterfallHook } from "tapable";
import type { Access, LayerPlace } from "./atpg/driver/access.js";
import type { PatternLimit } from "./atpg/relax.js";
import type { TestModel } from "./circuit/test-model/test-model.js";
import type { ArtifactReader } from "./engine/plugin.js";
import type { Layer } from "./model/modes.js";
import type { Column } from "./model/patterns.js";
import type { ReportSection } from "./model/report.js";
import type { ScanElement } from "./model/scan-plan.js";

export interface DomainHooks {
  /** Return a reason to keep a flip-flop off the chains. */
  readonly vetoFlipFlop: SyncBailHook<[ScanElement, ArtifactReader], string | void>;
  /**
   * Return the cost of shifting from one element into the next, given the cost so far (microns
   * when there is a layout). `Infinity` forbids the connection.
   */
  readonly priceConnection: SyncWaterfallHook<[number, ScanElement, ScanElement]>;
  /** Write 0 or 1 over any X in a pattern; the built-in fill takes what is left. */
  readonly fillPattern: SyncHook<[Uint8Array, readonly Column[]]>;
  /** Return a demand on the patterns of a test model. A generator splits those that break it. */
  readonly limitPatterns: SyncBailHook<[TestModel], PatternLimit | void>;
  /** Return how tests pass through a layer of a kind that you know; `defineLayers` taps it. */
  readonly accessLayer: SyncBailHook<[Layer, LayerPlace], Access | void>;
  /** Push sections for report.html. */
  readonly report: SyncHook<[ReportSection[], ArtifactReader]>;
}

declare module "./engine/names.js" {
  interface Hooks extends DomainHooks {}
}

export function createDomainHooks(): DomainHooks {
  return {
    vetoFlipFlop: new SyncBailHook(["element", "artifacts"]),
    priceConnection: new SyncWaterfallHook(["cost", "from", "to"]),
    fillPattern: new SyncHook(["values", "columns"]),
    limitPatterns: new SyncBailHook(["model"]),
    accessLayer: new SyncBailHook(["layer", "place"]),
    report: new SyncHook(["sections", "artifacts"]),
  };
}
