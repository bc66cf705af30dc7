/** What the built-in recipes and plugins say of themselves: the source of help and the reference. */
import type { Plugin } from "../../engine/plugin.js";
import { loadRecipe, preparedRecipes, type Param, type Recipe } from "../../engine/recipe.js";
import { host } from "../../scanloom.js";

export interface Catalogue {
  readonly recipes: readonly Recipe[];
  readonly plugins: readonly Plugin[];
}

export function loadPlugins(): Promise<Plugin[]> {
  const names = Object.keys(host.plugins).sort();
  return Promise.all(names.map(async (name) => host.adapt((await host.plugins[name]()).default)));
}

export async function loadCatalogue(): Promise<Catalogue> {
  return {
    recipes: [...preparedRecipes(host.recipeFolder).keys()].map((name) =>
      loadRecipe(name, host.recipeFolder),
    ),
    plugins: await loadPlugins(),
  };
}

export function typeText(schema: Param): string {
  return schema.enum?.join(" | ") ?? schema.type ?? "any";
}

/** Empty where there is none. */
export function defaultText(schema: Param): string {
  const defaults = (schema.defaultWhen ?? []).map(({ when, value }) => `${value} when ${when}`);
  if (schema.default !== undefined) defaults.push(JSON.stringify(schema.default));
  return defaults.join(", else ");
}

export function flowOf(plugin: Plugin): (readonly [string, string])[] {
  return (["reads", "needs", "uses", "provides", "preserves", "writes", "decides"] as const)
    .map((key) => [key, plugin[key]?.join(", ") ?? ""] as const)
    .filter(([, text]) => text !== "");
}
