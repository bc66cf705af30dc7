/** `list` and `explain`: help made from the recipes and the plugins' own declarations. */
import { existsSync } from "node:fs";
import { PLUGIN_KINDS, type Plugin } from "../engine/plugin.js";
import { loadRecipe, preparedRecipes, type Param, type Recipe } from "../engine/recipe.js";
import { PluginRegistry } from "../engine/registry.js";
import { DftError } from "../errors.js";
import { host } from "../scanloom.js";
import { didYouMean } from "../text.js";
import { defaultText, flowOf, loadCatalogue, typeText } from "./kit/catalogue.js";

function section(title: string, rows: (readonly [string, string])[]): string {
  if (rows.length === 0) return "";
  const width = Math.max(...rows.map(([name]) => name.length));
  const lines = rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`.trimEnd());
  return `\n${title}\n${lines.join("\n")}\n`;
}

function describeValue(schema: Param): string {
  const defaults = defaultText(schema);
  const note = defaults ? `${typeText(schema)}; default ${defaults}` : typeText(schema);
  return `${schema.description ?? ""} (${note})`.trim();
}

function describeRecipe({ name, description, params, steps }: Recipe): string {
  const stepRows = steps.map(({ id, use, when }): [string, string] => {
    const notes = [use.value === id ? "" : `uses ${use.value}`, when ? `when ${when.value}` : ""];
    return [id, notes.filter(Boolean).join(", ")];
  });
  const paramRows = [...params].map(([key, { value }]) => [key, describeValue(value)] as const);
  return `${name}: ${description}\n${section("Parameters", paramRows)}${section("Steps", stepRows)}`;
}

function describePlugin(plugin: Plugin): string {
  const options = Object.entries(plugin.options?.properties ?? {});
  return [
    `${plugin.name} (${plugin.kind}): ${plugin.summary}\n`,
    section(
      "Options",
      options.map(([name, schema]) => [name, describeValue(schema)]),
    ),
    section("In a flow", flowOf(plugin)),
  ].join("");
}

export async function list(): Promise<void> {
  const { plugins, recipes: all } = await loadCatalogue();
  const recipes = all.filter((recipe) => !recipe.abstract);
  let text = section(
    "Recipes",
    recipes.map((recipe) => [recipe.name, recipe.description]),
  );
  for (const kind of PLUGIN_KINDS) {
    const ofKind = plugins.filter((plugin) => plugin.kind === kind);
    text += section(
      `Plugins: ${kind}s`,
      ofKind.map((plugin) => [plugin.name, plugin.summary]),
    );
  }
  console.log(text.trim());
}

export async function explain(name: string): Promise<void> {
  const registry = new PluginRegistry(host.plugins);
  const recipes = [...preparedRecipes(host.recipeFolder).keys()];
  if (registry.names.includes(name)) {
    process.stdout.write(describePlugin(await registry.load(name)));
  } else if (recipes.includes(name) || existsSync(name)) {
    process.stdout.write(describeRecipe(loadRecipe(name, host.recipeFolder)));
  } else {
    const ending = didYouMean(name, [...recipes, ...registry.names]);
    const message = `\`${name}\` is neither a recipe nor a plugin${ending}`;
    throw new DftError("unknown-name", { message, hint: "`scanloom list` shows them all." });
  }
}
