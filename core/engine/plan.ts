import { basename, resolve } from "node:path";
import { DftError } from "../errors.js";
import type { SourceLocation } from "../errors.js";
import { evaluateCondition } from "./condition.js";
import type { Hooks } from "./hooks.js";
import type { Host } from "./host.js";
import { InputFile } from "./input-file.js";
import { badParameter, resolveParams, substituteInName, substituteParams } from "./params.js";
import type { Plugin } from "./plugin.js";
import { loadRecipe } from "./recipe.js";
import type { Recipe, RecipeStep } from "./recipe.js";
import { PluginRegistry } from "./registry.js";
import { checkSchema } from "./schema-check.js";
import { checkTool } from "./tools.js";

export interface PlannedStep {
  readonly id: string;
  readonly plugin: Plugin;
  readonly options: Readonly<Record<string, unknown>>;
  readonly location: SourceLocation;
}

/** A checked flow: the steps that will run, with their final options. */
export interface Plan {
  readonly recipe: Recipe;
  readonly params: Readonly<Record<string, unknown>>;
  readonly inputs: ReadonlyMap<string, readonly InputFile[]>;
  readonly steps: readonly PlannedStep[];
  readonly hooks: Hooks;
  /** Of the plugins that are not built in; undefined for one that states none. */
  readonly versions: ReadonlyMap<Plugin, string | undefined>;
  /** Those of them whose taps can change what any step computes. */
  readonly deciders: readonly Plugin[];
  readonly storable: Host["storable"];
}

export interface Allowed {
  /** By the name that a recipe gives under `plugins`: the module to load for it. */
  readonly plugins: Readonly<Record<string, string>>;
  readonly tools: readonly string[];
}

export interface PlanRequest {
  /** The name of a prepared recipe, or the path of a YAML file. */
  readonly recipe: string;
  readonly files?: readonly string[];
  /** Text is converted to each parameter's type, as on the command line. */
  readonly params?: Readonly<Record<string, unknown>>;
  /** Plugins beyond those that the recipe names. */
  readonly plugins?: readonly Plugin[];
  /** Plan as if there were input files of these types, to check a recipe on its own. */
  readonly assumedTypes?: readonly string[];
  /** For a recipe from someone else: all that it may load and run. */
  readonly allowed?: Allowed;
}

function classifyInputs(
  paths: readonly string[],
  hooks: Hooks,
  host: Host,
): Map<string, InputFile[]> {
  const inputs = new Map<string, InputFile[]>();
  const key = (path: string): string => `${basename(path)}\0${resolve(path)}`;
  const unique = new Map(paths.map((path) => [key(path), path]));
  for (const name of [...unique.keys()].sort()) {
    const file = new InputFile(unique.get(name)!);
    const type = hooks.recogniseFile.call(file);
    if (!type) {
      const hint = `Known types: ${host.fileTypes.join(", ")}.`;
      throw file.error(
        "unknown-file-type",
        "cannot tell what kind of file this is.",
        undefined,
        hint,
      );
    }
    inputs.set(type, [...(inputs.get(type) ?? []), file]);
  }
  return inputs;
}

function resolveOptions(
  step: RecipeStep,
  plugin: Plugin,
  params: ReadonlyMap<string, unknown>,
  given: Readonly<Record<string, unknown>>,
): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  const chosenByParameter = step.use.value.includes("$");
  for (const [name, { value, location }] of Object.entries(step.with)) {
    // Where a parameter chooses among plugins, each gets only those parameters that it takes.
    const taken = Object.hasOwn(plugin.options?.properties ?? {}, name);
    if (chosenByParameter && !taken && value === `$${name}` && params.has(name)) continue;
    // An unset parameter gives undefined: the option keeps its default, and its name is checked.
    options[name] = structuredClone(substituteParams(value, params, location));
  }
  if (!plugin.options && Object.keys(options).length === 0) return options;
  const schema = plugin.options ?? { type: "object", additionalProperties: false, properties: {} };
  const problem = checkSchema(schema, options, "option");
  if (!problem) return options;
  const [option] = problem.path;
  // A value that the user set is at fault, and not the line of the recipe that passes it on.
  const param = Object.keys(given).find((name) => step.with[option]?.value === `$${name}`);
  if (param) throw badParameter(problem.message.replace(`\`${option}\``, `\`${param}\``));
  throw new DftError("bad-option", {
    message: problem.message,
    hint: `\`scanloom explain ${plugin.name}\` shows the options.`,
    location: (step.with[option] ?? step.use).location,
  });
}

/** Checks a step against the ones before it. */
function checkStep(step: PlannedStep, earlier: readonly PlannedStep[], host: Host): void {
  const { id, plugin, location } = step;
  const stepWith = (
    list: "provides" | "writes" | "decides",
    entry: string,
  ): PlannedStep | undefined =>
    earlier.find((other) => other.plugin[list]?.some((each) => each === entry));
  if (!plugin.run) {
    const message = `\`${plugin.name}\` only taps hooks, and cannot be a step.`;
    throw new DftError("bad-step", {
      message,
      hint: "Naming it under `plugins` is enough.",
      location,
    });
  }
  for (const name of plugin.needs ?? []) {
    if (stepWith("provides", name)) continue;
    const help = host.artifactHelp[name];
    const remedy = help?.remedy ?? "add an earlier step that provides it";
    const message = `\`${id}\` needs ${help?.noun ?? `\`${name}\``}: ${remedy}.`;
    throw new DftError("missing-artifact", { message, location });
  }
  for (const name of plugin.needsFiles ?? []) {
    if (stepWith("writes", name)) continue;
    const message = `\`${id}\` needs ${name}: add an earlier step that writes it.`;
    throw new DftError("missing-artifact", { message, location });
  }
  for (const [list, verb] of [
    ["decides", "decide the"],
    ["writes", "write"],
  ] as const) {
    for (const entry of plugin[list] ?? []) {
      const other = stepWith(list, entry);
      if (!other) continue;
      throw new DftError("conflicting-steps", {
        message: `\`${other.id}\` and \`${id}\` both ${verb} ${entry}.`,
        hint: `Remove one. To replace an inherited step, give yours its id: \`id: ${other.id}\`.`,
        location,
      });
    }
  }
}

function notAllowed(noun: "plugin" | "tool", name: string, location: SourceLocation): DftError {
  return new DftError("not-allowed", {
    message: `this worker does not run the ${noun} \`${name}\`.`,
    hint: `Its operator can allow it with --${noun}.`,
    location,
  });
}

/** Loads a recipe and checks all that can be checked without doing its work. */
export async function makePlan(request: PlanRequest, host: Host): Promise<Plan> {
  const recipe = loadRecipe(request.recipe, host.recipeFolder);
  const registry = new PluginRegistry(host.plugins);
  for (const plugin of request.plugins ?? []) registry.add(plugin);
  const { allowed } = request;
  for (const { value, location } of recipe.plugins) {
    if (allowed && !Object.hasOwn(allowed.plugins, value))
      throw notAllowed("plugin", value, location);
    await registry.addModule({ value: allowed?.plugins[value] ?? value, location });
  }
  const hooks = host.createHooks();
  const decidingTaps = (): number =>
    host.decidingHooks.reduce((sum, name) => sum + hooks[name].taps.length, 0);
  const deciders: Plugin[] = [];
  for (const plugin of registry.added) {
    const before = decidingTaps();
    plugin.apply?.(hooks);
    if (decidingTaps() > before) deciders.push(plugin);
  }

  const inputs = classifyInputs(request.files ?? [], hooks, host);
  const facts = new Map<string, unknown>();
  for (const type of [...host.fileTypes, ...registry.added.flatMap((each) => each.reads ?? [])]) {
    facts.set(`inputs.${type}`, inputs.has(type) || (request.assumedTypes ?? []).includes(type));
  }
  const ownArtifacts = registry.added.flatMap((each) => each.provides ?? []);
  for (const name of [...Object.keys(host.artifactHelp), ...ownArtifacts]) {
    facts.set(`has.${name}`, false);
  }
  const params = resolveParams(recipe, request.params ?? {}, facts);
  const paramValues = new Map([...recipe.params.keys()].map((name) => [name, params[name]]));

  const steps: PlannedStep[] = [];
  for (const step of recipe.steps) {
    const { when, use } = step;
    const load = registry.loaderOf(
      substituteInName(use.value, paramValues, use.location),
      use.location,
    );
    const names = new Map([...facts, ...paramValues]);
    const runs = !when || evaluateCondition(String(when.value), names, when.location);
    // A step that is switched off is still checked when the recipe itself is the subject.
    if (!runs && !request.assumedTypes) continue;
    const plugin = (await load()).default;
    const options = resolveOptions(step, plugin, paramValues, request.params ?? {});
    if (!runs) continue;
    const planned = { id: step.id, plugin, options, location: use.location };
    checkStep(planned, steps, host);
    for (const tool of plugin.tools?.(options) ?? []) {
      if (allowed && !allowed.tools.includes(tool.command))
        throw notAllowed("tool", tool.command, use.location);
      await checkTool(tool, step.id, use.location);
    }
    for (const name of plugin.provides ?? []) facts.set(`has.${name}`, true);
    steps.push(planned);
  }

  for (const [type, [file]] of inputs) {
    if (steps.some((step) => step.plugin.reads?.includes(type))) continue;
    const message = `no step of \`${recipe.name}\` reads this ${type} file.`;
    throw file.error(
      "unused-input",
      message,
      undefined,
      "Leave it out, or add a step that reads it.",
    );
  }
  for (const plugin of new Set(steps.map((step) => step.plugin))) {
    if (!registry.added.includes(plugin)) plugin.apply?.(hooks);
  }
  return {
    recipe,
    params,
    inputs,
    steps,
    hooks,
    versions: registry.versions,
    deciders,
    storable: host.storable,
  };
}
