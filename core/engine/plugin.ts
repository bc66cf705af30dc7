import type { OptionsSchema, ValueOf } from "../options.js";
import type { InputFile } from "./input-file.js";
import type { Artifacts, Hooks, Traits } from "./names.js";
import type { RunResult } from "./result.js";
import type { ToolNeed, ToolOptions, ToolResult } from "./tools.js";

export type ArtifactName = keyof Artifacts & string;

export type Trait = keyof Traits & string;

/** In `ArtifactKind.follows`: the steps that made the artifact run once more. */
export const AGAIN = "again";

/** What the planner knows of an artifact. */
export interface ArtifactKind {
  /** For a step that lacks it: what to call it, and how to get it. */
  readonly noun: string;
  readonly remedy: string;
  /** It is plain data that refers to a design by numbers and names, so the cache may store it. */
  readonly storable?: boolean;
  /**
   * The artifacts that it is derived from. When one is replaced it is stale, and is renewed by
   * `AGAIN` or by the plugin named here; of several entries that apply, by the first.
   */
  readonly follows?: Readonly<Partial<Record<ArtifactName, string>>>;
  /** Its absence means something too, so that providing it for the first time replaces it. */
  readonly hasDefault?: boolean;
  /** When one step provides both, it only records this artifact, and nothing follows it. */
  readonly recordOf?: ArtifactName;
  /** It is a plan, which cannot go stale once a step has provided this artifact from it. */
  readonly until?: ArtifactName;
  /** `results`: the metrics speak of it, so it is renewed unasked. Otherwise the kinds of step that it is renewed for, if not all. */
  readonly renewedFor?: "results" | readonly string[];
}

/** The kind of a plan that `plugin` makes from `source`, and that `until` carries out. */
export function planKind(
  noun: string,
  plugin: string,
  source: ArtifactName,
  until: ArtifactName,
): ArtifactKind {
  return { noun, remedy: `add \`${plugin}\` before it`, follows: { [source]: AGAIN }, until };
}

export const PLUGIN_KINDS = [
  "parser",
  "checker",
  "placer",
  "selector",
  "chainer",
  "allocator",
  "inserter",
  "generator",
  "scheduler",
  "verifier",
  "exporter",
] as const;

/** Read access to the artifacts made so far. */
export interface ArtifactReader<Needs extends ArtifactName = ArtifactName> {
  /** An artifact that the plugin lists in `needs`. */
  get<Name extends Needs>(name: Name): Artifacts[Name];
  /** An artifact that may not exist. */
  find<Name extends ArtifactName>(name: Name): Artifacts[Name] | undefined;
}

/** All that a step may use of the run. */
export interface StepContext<
  Needs extends ArtifactName = ArtifactName,
> extends ArtifactReader<Needs> {
  readonly seed: number;
  readonly threads: number;
  readonly hooks: Hooks;
  /** Aborted when the run is interrupted. */
  readonly signal: AbortSignal;
  /** The run's input files of one type, sorted by name so that their order does not matter. */
  inputs(type: string): readonly InputFile[];
  /** Opens a file that an option names, and protects it from being overwritten. */
  open(path: string): InputFile;
  /** Reports progress and lets an interrupt through. Await it often: it is cheap. */
  progress(done: number, total: number, unit: string): Promise<void>;
  warn(message: string): void;
  /** Sets entries of `metrics` in result.json. */
  metrics(values: Readonly<Record<string, number>>): void;
  /** The result so far. */
  result(): RunResult;
  /** Writes an output file, which reaches the output folder only if the whole run succeeds. */
  write(name: string, content: string | Uint8Array | Iterable<string>): Promise<void>;
  /** Where a file that an earlier step wrote lies for now. */
  writtenPath(name: string): string;
  /** A new empty folder, removed when the run ends. */
  scratchFolder(): Promise<string>;
  /** Runs an outside program without a shell. It is stopped if the run is. */
  runTool(command: string, args: readonly string[], options?: ToolOptions): Promise<ToolResult>;
}

/** An artifact given as `null` does not apply to this design: the steps that need it are skipped. */
type Provided<Names extends ArtifactName> = [Names] extends [never]
  ? void
  : { [Name in Names]: Artifacts[Name] | null };

export interface PluginDefinition<
  Schema extends OptionsSchema,
  Needs extends ArtifactName,
  Provides extends ArtifactName,
> {
  readonly name: string;
  readonly kind: (typeof PLUGIN_KINDS)[number];
  readonly summary: string;
  /** Change it whenever results change. Without it, nothing that the plugin affects is cached. */
  readonly version?: string;
  /** Set it to false if the result depends on more than `context` and the options give. */
  readonly repeatable?: boolean;
  readonly options?: Schema;
  readonly needs?: readonly Needs[];
  /** The artifacts that it takes if they exist. As with `needs`, a stale one is renewed first. */
  readonly uses?: readonly ArtifactName[];
  readonly provides?: readonly Provides[];
  /** The artifacts that still hold although it replaces one that they are derived from. */
  readonly preserves?: readonly ArtifactName[];
  /** Of what it provides: the artifacts that are not final until the plugin named has run on them. */
  readonly drafts?: Readonly<Partial<Record<ArtifactName, string>>>;
  /** Describes the artifacts that it adds to the built-in ones. */
  readonly artifacts?: Readonly<Partial<Record<ArtifactName, ArtifactKind>>>;
  /** What it brings into the flow. */
  readonly traits?: readonly Trait[] | ((options: ValueOf<Schema>) => readonly Trait[]);
  /** The traits and artifacts of other steps that it cannot work with, each with the reason. */
  readonly refuses?: Readonly<Partial<Record<Trait | ArtifactName, string>>>;
  /** The types of input file it reads. */
  readonly reads?: readonly string[];
  /** The output files it writes, and those of earlier steps that it needs. */
  readonly writes?: readonly string[];
  readonly needsFiles?: readonly string[];
  /** What it has the only say on, such as "chain order": two such steps contradict each other. */
  readonly decides?: readonly string[];
  /** The outside programs it runs; they are looked for before any work starts. */
  tools?(options: ValueOf<Schema>): readonly ToolNeed[];
  /** Taps hooks. Called once, before the first step. */
  apply?(hooks: Hooks): void;
  /** May be left out by a plugin that only taps hooks. */
  run?(
    context: StepContext<Needs>,
    options: ValueOf<Schema>,
  ): NoInfer<Provided<Provides> | Promise<Provided<Provides>>>;
}

/** A plugin as the engine sees it, with its own types erased. */
export interface Plugin extends Omit<
  PluginDefinition<OptionsSchema, ArtifactName, ArtifactName>,
  "run" | "tools" | "traits"
> {
  readonly traits?: readonly Trait[] | ((options: unknown) => readonly Trait[]);
  tools?(options: unknown): readonly ToolNeed[];
  run?(context: StepContext, options: unknown): unknown;
}

/** Types `options` from the schema, `context.get` from `needs`, and the result from `provides`. */
export function definePlugin<
  const Schema extends OptionsSchema = OptionsSchema,
  const Needs extends ArtifactName = never,
  const Provides extends ArtifactName = never,
>(definition: PluginDefinition<Schema, Needs, Provides>): Plugin {
  return definition as Plugin;
}

export type PluginLoader = () => Promise<{ default: Plugin }>;

/** Plugins that belong together, each loaded only when a plan uses it, and their artifacts. */
export interface Family {
  readonly plugins: Readonly<Record<string, PluginLoader>>;
  readonly artifacts?: Plugin["artifacts"];
  /** By type of input file: loads the taps that a run with such a file needs, whatever its steps. */
  readonly taps?: Readonly<Record<string, () => Promise<(hooks: Hooks) => void>>>;
}
