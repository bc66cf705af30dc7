/**
 * Reuses earlier work. A step's key covers the input files, the seed and every step before it but
 * the exporters, each with its options and version. A whole run has a key as well, so that an
 * unchanged one reads no design at all.
 */
import { readFileSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { CacheStore, MAXIMUM_ENTRY_BYTES } from "./cache-store.js";
import { digestOf, fileDigest, productDigest } from "./digest.js";
import { LAST_STAGE } from "./hooks.js";
import type { Artifacts } from "./names.js";
import type { Plan } from "./plan.js";
import type { Plugin } from "./plugin.js";
import type { RunResult } from "./result.js";
import type { PlannedStep } from "./step.js";

interface StepEntry {
  artifacts: Record<string, unknown>;
  readonly metrics: Record<string, number>;
  readonly warnings: string[];
}

export interface RunEntry {
  readonly result: RunResult;
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** The digests of the files that steps opened or tried to, by path. */
  readonly opened: ReadonlyMap<string, string>;
}

const PLAIN_PROTOTYPES = [null, Object.prototype, Array.prototype, Map.prototype, Set.prototype];

/** What an object counts for in the size of an entry, given the time that it takes to copy. */
const OBJECT_BYTES = 500;

/** Whether it is small enough, and a copy would lose nothing: it has no function and no instance of a class. */
function isWorthStoring(root: unknown): boolean {
  const reached = new Set([root]);
  let arrayBytes = 0;
  for (const value of reached) {
    if (ArrayBuffer.isView(value)) arrayBytes += value.byteLength;
    if (arrayBytes + OBJECT_BYTES * reached.size > MAXIMUM_ENTRY_BYTES) return false;
    if (typeof value === "function") return false;
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    if (!PLAIN_PROTOTYPES.includes(Object.getPrototypeOf(value))) return false;
    const isCollection = value instanceof Map || value instanceof Set;
    for (const part of isCollection ? value : Object.values(value))
      if (typeof part === "object" || typeof part === "function") reached.add(part);
  }
  return true;
}

/** Empty for a file that is not there, since a step may go on without it. */
function stateOf(path: string): string {
  try {
    return statSync(path).isFile() ? fileDigest(path) : "";
  } catch {
    return "";
  }
}

/** Such a step may change what later steps compute. */
function feedsLaterSteps({ kind, provides = [] }: Plugin): boolean {
  return provides.length > 0 || (kind !== "exporter" && kind !== "verifier");
}

export class Cache {
  /** The steps that were not run, since their results were found. */
  readonly reused = new Set<PlannedStep>();
  private readonly store: CacheStore;
  private readonly opened = new Map<string, string>();
  private readonly runKey: string | undefined;
  /** Covers the steps so far; undefined once one of them may not repeat its result. */
  private chain: string | undefined;
  /** Counts what steps did that an entry could not do again. */
  private effects = 0;

  constructor(
    folder: string,
    private readonly plan: Plan,
    seed: number,
  ) {
    this.store = new CacheStore(folder);
    const inputs = [...plan.inputs].flatMap(([type, files]) =>
      files.map(({ path }) => ({ type, path })),
    );
    const influential = plan.deciders.map((plugin) => plan.versions.get(plugin));
    if (influential.includes(undefined)) return;
    const contents = inputs.map(({ type, path }) => [type, basename(path), fileDigest(path)]);
    this.chain = digestOf(productDigest(), process.versions.v8, seed, contents, influential);
    const all = [...plan.steps.map((step) => this.identityOf(step)), ...plan.versions.values()];
    // Files that an input includes are found from its folder, so here the folder counts.
    const places = [resolve(), ...inputs.map(({ path }) => path)];
    if (!all.includes(undefined))
      this.runKey = digestOf(this.chain, all, places, plan.recipe.name, plan.params);
  }

  noteOpened(path: string): void {
    this.opened.set(resolve(path), stateOf(path));
    this.effects++;
  }

  noteWritten(): void {
    this.effects++;
  }

  findRun(): RunEntry | undefined {
    const entry = this.runKey === undefined ? undefined : this.store.get<RunEntry>(this.runKey);
    return entry && [...entry.opened].every(([path, state]) => stateOf(path) === state)
      ? entry
      : undefined;
  }

  /** `paths` has the place of each output file, by name. */
  keepRun(result: RunResult, paths: ReadonlyMap<string, string>): void {
    const bytes = [...paths.values()].reduce((sum, path) => sum + statSync(path).size, 0);
    if (this.runKey !== undefined && bytes < MAXIMUM_ENTRY_BYTES) {
      const files = new Map([...paths].map(([name, path]) => [name, readFileSync(path)]));
      this.store.set(this.runKey, { result, files, opened: this.opened } satisfies RunEntry);
    }
    this.store.trim();
  }

  /** Serves the steps that were run before, and stores the others. */
  tapSteps(): void {
    const { hooks, storable } = this.plan;
    const countEffects = (): number =>
      Object.values(hooks).reduce((sum, hook) => sum + hook.taps.length, this.effects);
    let entry: StepEntry = { artifacts: {}, metrics: {}, warnings: [] };
    let key: string | undefined;
    let effectsBefore = 0;
    hooks.warning.tap("cache", (message) => void entry.warnings.push(message));
    hooks.note.tap("cache", () => void this.effects++);
    hooks.metrics.tap("cache", (values) => void Object.assign(entry.metrics, values));
    hooks.step.tap({ name: "cache", stage: LAST_STAGE - 1 }, (step, context) => {
      const identity = this.identityOf(step);
      const { provides = [], kind, needsFiles } = step.plugin;
      const fits =
        kind !== "exporter" && !needsFiles && provides.every((name) => storable.has(name));
      key = fits && this.chain && identity ? digestOf(this.chain, identity) : undefined;
      entry = { artifacts: {}, metrics: {}, warnings: [] };
      effectsBefore = countEffects();
      const found = key === undefined ? undefined : this.store.get<StepEntry>(key);
      if (!found) return undefined;
      key = undefined;
      this.reused.add(step);
      context.metrics(found.metrics);
      for (const message of found.warnings) context.warn(message);
      return found.artifacts as Partial<Artifacts>;
    });
    // A found entry passes the taps of `provided` again, so it must be as the step returned it.
    hooks.provided.tap({ name: "cache", stage: -LAST_STAGE }, (artifacts, { plugin }) => {
      for (const name of plugin.provides ?? []) entry.artifacts[name] = artifacts[name] ?? null;
      return artifacts;
    });
    hooks.afterStep.tap("cache", (step) => {
      if (key && countEffects() === effectsBefore && isWorthStoring(entry.artifacts))
        this.store.set(key, entry);
      key = undefined;
      if (!feedsLaterSteps(step.plugin)) return;
      const identity = this.identityOf(step);
      this.chain &&= identity && digestOf(this.chain, identity, [...this.opened.values()]);
    });
  }

  /** Undefined for a step whose result may differ from one run to the next. */
  private identityOf({ id, plugin, options }: PlannedStep): string | undefined {
    const { versions } = this.plan;
    const added = [...versions.keys()].find(({ name }) => name === plugin.name);
    const version = added ? versions.get(added) : "built-in";
    const repeats = plugin.repeatable !== false && !plugin.tools?.(options).length;
    return version && repeats ? digestOf(id, plugin.name, version, options) : undefined;
  }
}
