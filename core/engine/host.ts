import type { Hooks } from "./hooks.js";
import type { Plugin } from "./plugin.js";

export type PluginLoader = () => Promise<{ default: Plugin }>;

/** Everything that the engine is told about the product it runs. */
export interface Host {
  /** The built-in plugins by name, loaded when a plan uses them. */
  readonly plugins: Readonly<Record<string, PluginLoader>>;
  /** Holds the prepared recipes, as NAME.yaml. */
  readonly recipeFolder: string;
  /** For an artifact that a step lacks: what to call it, and how to get it. */
  readonly artifactHelp: Readonly<Record<string, { noun: string; remedy: string }>>;
  /** The artifacts that the cache may store: a copy of one serves as well as the original. */
  readonly storable: ReadonlySet<string>;
  /** The hooks through which a tap can change what a step computes. */
  readonly decidingHooks: readonly (keyof Hooks)[];
  /** The types of input file that the built-in taps recognise. */
  readonly fileTypes: readonly string[];
  createHooks(): Hooks;
}
