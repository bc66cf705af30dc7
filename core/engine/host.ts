import type { Hooks } from "./names.js";
import type { ArtifactKind, Family, Plugin, PluginLoader } from "./plugin.js";

/** Everything that the engine is told about the product it runs. */
export interface Host {
  /** The built-in plugins by name, loaded when a plan uses them. */
  readonly plugins: Readonly<Record<string, PluginLoader>>;
  /** Holds the prepared recipes, as NAME.yaml. */
  readonly recipeFolder: string;
  readonly artifacts: Readonly<Record<string, ArtifactKind>>;
  /** The hooks through which a tap can change what a step computes. */
  readonly decidingHooks: readonly (keyof Hooks)[];
  /** The types of input file that the built-in taps recognise. */
  readonly fileTypes: readonly string[];
  /** Each family's `taps`. */
  readonly taps?: readonly Family["taps"][];
  createHooks(): Hooks;
  /** The plugin as a step is to run it. */
  adapt(plugin: Plugin): Plugin;
}
