import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DftError, messageOf, type SourceLocation } from "../errors.js";
import { didYouMean } from "../text.js";
import { fileDigest } from "./digest.js";
import { PLUGIN_KINDS, type Plugin, type PluginLoader } from "./plugin.js";

/** The file that a package's `exports` gives to `import`. */
function exportedFile(entry: unknown): string | undefined {
  if (typeof entry === "string") return entry;
  if (typeof entry !== "object" || entry === null) return undefined;
  const conditions = entry as Record<string, unknown>;
  return [".", "node", "import", "default"]
    .map((key) => exportedFile(conditions[key]))
    .find(Boolean);
}

function entryOfFolder(folder: string): string {
  const manifestPath = join(folder, "package.json");
  const manifest: { exports?: unknown; main?: string } = existsSync(manifestPath)
    ? JSON.parse(readFileSync(manifestPath, "utf8"))
    : {};
  const index = existsSync(join(folder, "index.mjs")) ? "index.mjs" : "index.js";
  return join(folder, exportedFile(manifest.exports) ?? manifest.main ?? index);
}

/**
 * Paths start from the recipe's folder, and packages are looked for from there and from the
 * working folder. `require.resolve` would miss packages that export only to `import`.
 */
export function resolveModule(specifier: string, recipeFile: string): string {
  const isPath = specifier.startsWith(".") || isAbsolute(specifier);
  const folders = isPath
    ? [dirname(recipeFile)]
    : [resolve(recipeFile), resolve("index.js")].flatMap(
        (from) => createRequire(from).resolve.paths(specifier) ?? [],
      );
  const path = folders.map((folder) => resolve(folder, specifier)).find(existsSync);
  if (!path) throw new Error(isPath ? "there is no such file" : "the package is not installed");
  return statSync(path).isDirectory() ? entryOfFolder(path) : path;
}

function flawOf(candidate: unknown): string | undefined {
  if (typeof candidate !== "object" || candidate === null) return "its default export is no plugin";
  const plugin = candidate as Partial<Plugin>;
  if (typeof plugin.name !== "string" || plugin.name === "") return "it has no `name`";
  if (!PLUGIN_KINDS.some((kind) => kind === plugin.kind)) {
    return `its \`kind\` is not one of ${PLUGIN_KINDS.join(", ")}`;
  }
  if (typeof (plugin.run ?? plugin.apply) !== "function") return "it has neither `run` nor `apply`";
  if (plugin.options && plugin.options.additionalProperties !== false) {
    return "its `options` schema must set `additionalProperties: false`";
  }
  return undefined;
}

export function unknownPlugin(
  name: string,
  known: readonly string[],
  location?: SourceLocation,
): DftError {
  return new DftError("unknown-plugin", {
    message: `unknown plugin \`${name}\`${didYouMean(name, known)}`,
    hint: "`scanloom list` shows the built-in plugins. Name any other under `plugins`.",
    location,
  });
}

/** The plugins that one run can use: the built-in ones, and those its recipe or caller adds. */
export class PluginRegistry {
  readonly added: Plugin[] = [];
  /** For each added plugin: its `version`, with the digest of its module if it came from one. */
  readonly versions = new Map<Plugin, string | undefined>();
  private readonly loaders: Map<string, PluginLoader>;

  constructor(builtin: Readonly<Record<string, PluginLoader>>) {
    this.loaders = new Map(Object.entries(builtin));
  }

  get names(): string[] {
    return [...this.loaders.keys()];
  }

  add(candidate: unknown, location?: SourceLocation, digest = ""): void {
    const plugin = candidate as Plugin;
    if (this.added.includes(plugin)) return;
    const flaw =
      flawOf(candidate) ??
      (this.loaders.has(plugin.name) ? `the name \`${plugin.name}\` is taken` : undefined);
    if (flaw) {
      const hint = "Export the result of `definePlugin`, or a list of them, as the default.";
      throw new DftError("bad-plugin", {
        message: `cannot use the plugin: ${flaw}.`,
        hint,
        location,
      });
    }
    this.added.push(plugin);
    this.versions.set(
      plugin,
      plugin.version ? `${plugin.name} ${plugin.version} ${digest}` : undefined,
    );
    this.loaders.set(plugin.name, () => Promise.resolve({ default: plugin }));
  }

  async addModule(specifier: string, location: SourceLocation): Promise<void> {
    let module: { default?: unknown };
    let path: string;
    try {
      path = resolveModule(specifier, location.file);
      module = await import(pathToFileURL(path).href);
    } catch (error) {
      throw new DftError("plugin-not-loaded", {
        message: `cannot load \`${specifier}\`: ${messageOf(error)}.`,
        hint: "Give the name of an installed package, or a path from the recipe starting with `./`.",
        location,
      });
    }
    for (const candidate of [module.default].flat())
      this.add(candidate, location, fileDigest(path));
  }

  /** Fails for an unknown name, without loading anything. */
  loaderOf(name: string, location?: SourceLocation): PluginLoader {
    const loader = this.loaders.get(name);
    if (loader) return loader;
    throw unknownPlugin(name, this.names, location);
  }

  async load(name: string, location?: SourceLocation): Promise<Plugin> {
    return (await this.loaderOf(name, location)()).default;
  }
}
