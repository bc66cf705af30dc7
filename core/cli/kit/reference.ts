/** The text of docs/reference.md. */
import type { Hooks } from "../../engine/names.js";
import { PLUGIN_KINDS, type Plugin } from "../../engine/plugin.js";
import type { Param, Recipe } from "../../engine/recipe.js";
import { host } from "../../scanloom.js";
import { defaultText, flowOf, typeText, type Catalogue } from "./catalogue.js";

const HOOK_HELP: Record<keyof Hooks, string> = {
  recogniseFile: "Return the type of an input file.",
  start: "The plan has been checked, and no step has run.",
  beforeStep: "A step is about to run.",
  step: "Run a step in its plugin's place, by returning its artifacts.",
  provided: "Return the artifacts that a step hands on, given those that it returned.",
  afterStep: "A step has run, and its artifacts can be read.",
  skipStep: "A step does not run, since an artifact that it needs does not apply.",
  progress: "A step says how far it is.",
  warning: "A step warns.",
  note: "A step adds a line to the summary.",
  metrics: "A step sets metrics.",
  done: "The outputs are in place.",
  failed: "The run has failed.",
  vetoFlipFlop: "Return a reason to keep a flip-flop off the chains.",
  priceConnection: "Return the cost of a scan connection; `Infinity` forbids it.",
  fillPattern: "Write 0 or 1 over any X of a pattern.",
  limitPatterns: "Return a demand on a test model's patterns; one that breaks it is split.",
  accessLayer: "Return how tests pass through a layer; `defineLayers` taps it.",
  report: "Push sections for report.html.",
};

function table(columns: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`;
  return rows.length === 0
    ? ""
    : `${[columns, columns.map(() => "---"), ...rows].map(line).join("")}\n`;
}

function valuesTable(noun: string, values: readonly (readonly [string, Param])[]): string {
  const code = (text: string): string => text && `\`${text}\``;
  return table(
    [noun, "Type", "Default", "Meaning"],
    values.map(([name, schema]) => [
      code(name),
      typeText(schema),
      code(defaultText(schema)),
      schema.description ?? "",
    ]),
  );
}

/** A parameter is listed with the recipe or part that last says something of it. */
function recipeText(recipe: Recipe): string {
  const [own, ...others] = recipe.files.toReversed();
  const params = [...recipe.params].filter(([, { location }]) => location.file === own);
  const parts = others.reverse().map((path) => /([^\\/]+)\.yaml$/.exec(path)![1]);
  const links = parts.map((name) => `[${name}](#recipe-${name})`).join(", ");
  return (
    `### Recipe ${recipe.name}\n\n${recipe.description}${links && ` It has the parameters of ${links}.`}\n\n` +
    valuesTable(
      "Parameter",
      params.map(([name, { value }]) => [name, value]),
    )
  );
}

function pluginText(plugin: Plugin): string {
  const flow = flowOf(plugin).map(
    ([key, names]) => ` ${key[0].toUpperCase()}${key.slice(1)}: ${names}.`,
  );
  return (
    `### ${plugin.name}\n\n${plugin.summary}${flow.join("")}\n\n` +
    valuesTable("Option", Object.entries(plugin.options?.properties ?? {}))
  );
}

function hooksTable(): string {
  return table(
    ["Hook", "Kind", "Arguments", "Meaning"],
    Object.entries(host.createHooks()).map(([name, hook]) => [
      `\`${name}\``,
      hook.constructor.name,
      (hook as unknown as { _args: string[] })._args.join(", "),
      HOOK_HELP[name as keyof Hooks],
    ]),
  );
}

export function referenceText({ recipes, plugins }: Catalogue): string {
  const providers = (artifact: string): string =>
    plugins
      .filter(({ provides }) => provides?.some((name) => name === artifact))
      .map(({ name }) => `[${name}](#${name})`)
      .join(", ");
  const artifacts = Object.entries(host.artifacts)
    .map(([name, { noun }]) => [`\`${name}\``, noun, providers(name)])
    .sort();
  return (
    [
      "# Reference\n\n`npm run generate` makes this page from the recipes and the plugins' own declarations.\n\n",
      "## Recipes\n\n",
      ...recipes.filter(({ abstract }) => !abstract).map(recipeText),
      "## Parts of recipes\n\n",
      ...recipes.filter(({ abstract }) => abstract).map(recipeText),
      ...PLUGIN_KINDS.flatMap((kind) => [
        `## Plugins: ${kind}s\n\n`,
        ...plugins.filter((plugin) => plugin.kind === kind).map(pluginText),
      ]),
      `## Artifacts\n\n${table(["Artifact", "Is", "Provided by"], artifacts)}`,
      `## Hooks\n\n${hooksTable()}`,
    ]
      .join("")
      .trimEnd() + "\n"
  );
}
