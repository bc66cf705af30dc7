import { existsSync, readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DftError } from "../errors.js";
import type { SourceLocation } from "../errors.js";
import { packageJson } from "../package-root.js";
import { didYouMean } from "../text.js";
import { InputFile } from "./input-file.js";
import type { ValueSchema } from "./options.js";
import { checkSchema } from "./schema-check.js";
import { YamlDocument } from "./yaml-document.js";
import type { ValuePath } from "./yaml-document.js";

const MAXIMUM_EXTENDS_DEPTH = 16;

export interface Located<Value> {
  readonly value: Value;
  readonly location: SourceLocation;
}

export interface Param extends ValueSchema {
  /** The first entry whose condition holds replaces `default`. */
  readonly defaultWhen?: readonly { readonly when: string; readonly value: unknown }[];
}

export interface RecipeStep {
  readonly id: string;
  readonly use: Located<string>;
  readonly with: Readonly<Record<string, Located<unknown>>>;
  readonly when?: Located<string | boolean>;
}

/** A recipe with everything that it extends merged in. */
export interface Recipe {
  readonly name: string;
  readonly description: string;
  /** A part for other recipes to extend, left out of `list`. */
  readonly abstract: boolean;
  readonly params: ReadonlyMap<string, Located<Param>>;
  readonly plugins: readonly Located<string>[];
  readonly steps: readonly RecipeStep[];
  /** Every file it was read from. */
  readonly files: readonly string[];
}

interface WrittenStep {
  include?: string;
  id?: string;
  use?: string;
  with?: Record<string, unknown>;
  when?: string | boolean;
  before?: string;
  after?: string;
}

interface WrittenRecipe {
  description?: string;
  abstract?: boolean;
  extends?: string | string[];
  params?: Record<string, Param> | null;
  plugins?: string[];
  steps?: WrittenStep[] | null;
}

/** A recipe being merged, one file after another. */
interface Draft {
  readonly params: Map<string, Located<Param>>;
  readonly plugins: Located<string>[];
  readonly steps: RecipeStep[];
  readonly files: string[];
}

export interface RecipeSchema {
  readonly properties: {
    steps: { items: { allOf?: object[]; properties: { use: { examples?: string[] } } } };
  };
}

let recipeSchema: RecipeSchema | undefined;

export function preparedRecipeNames(folder: string): string[] {
  const files = readdirSync(folder).filter((name) => name.endsWith(".yaml"));
  return files.map((name) => name.slice(0, -".yaml".length)).sort();
}

export function isPreparedRecipe(name: string, folder: string): boolean {
  return preparedRecipeNames(folder).includes(name);
}

function findRecipe(name: string, prepared: string, from?: SourceLocation): string {
  const names = preparedRecipeNames(prepared);
  if (names.includes(name)) return join(prepared, `${name}.yaml`);
  const path = from ? resolve(dirname(from.file), name) : name;
  if (existsSync(path)) return path;
  throw new DftError("unknown-recipe", {
    message: `\`${name}\` is neither a prepared recipe nor a file${didYouMean(name, names)}`,
    hint: "`scanloom list` shows the prepared recipes.",
    location: from,
  });
}

/** A step with the id of an inherited one changes that step; any other is added. */
function mergeSteps(
  draft: Draft,
  written: WrittenStep[],
  document: YamlDocument,
  include: (name: string, location: SourceLocation) => void,
): void {
  const seen = new Set<string>();
  written.forEach((step, index) => {
    const at = (...path: ValuePath): SourceLocation => document.locate(["steps", index, ...path]);
    const fail = (message: string, hint: string, ...path: ValuePath): never => {
      throw new DftError("bad-step", { message, hint, location: at(...path) });
    };
    if (step.include !== undefined) {
      if (Object.keys(step).length > 1)
        fail("`include` takes no other keys.", "Put them in a step of their own.");
      return include(step.include, at("include"));
    }
    const ids = draft.steps.map((each) => each.id);
    const id = step.id ?? step.use ?? fail("the step names no plugin.", "Add `use: PLUGIN`.");
    if (seen.has(id)) fail(`two steps have the id \`${id}\`.`, "Give one of them another `id`.");
    seen.add(id);

    let position = ids.indexOf(id);
    const inherited = position < 0 ? undefined : draft.steps.splice(position, 1)[0];
    const use = step.use === undefined ? inherited?.use : { value: step.use, location: at("use") };
    const options = use?.value === inherited?.use.value ? { ...inherited?.with } : {};
    for (const [name, value] of Object.entries(step.with ?? {})) {
      options[name] = { value, location: at("with", name) };
    }
    const anchor = step.before ?? step.after;
    if (anchor !== undefined) {
      const key = step.before === undefined ? "after" : "before";
      position = draft.steps.findIndex((each) => each.id === anchor);
      if (position < 0 || (step.before && step.after)) {
        const message = `cannot place the step ${key} \`${anchor}\`${didYouMean(anchor, ids)}`;
        fail(message, "Give either `before` or `after`, with the id of an earlier step.", key);
      }
      if (key === "after") position++;
    }
    draft.steps.splice(position < 0 ? draft.steps.length : position, 0, {
      id,
      use:
        use ??
        fail(
          `no inherited step has the id \`${id}\`${didYouMean(id, ids)}`,
          "A new step needs `use`.",
        ),
      with: options,
      when: step.when === undefined ? inherited?.when : { value: step.when, location: at("when") },
    });
  });
}

function checkRecipe(document: YamlDocument): void {
  if (!recipeSchema) {
    recipeSchema = packageJson("schemas", "recipe.schema.json");
    // The plugins' options are there for editors; the plan checks them with parameters filled in.
    delete recipeSchema!.properties.steps.items.allOf;
  }
  const problem = checkSchema(recipeSchema!, document.value, "key");
  if (!problem) return;
  throw new DftError("bad-recipe", {
    message: problem.message,
    hint: "docs/recipes.md describes the keys, and `scanloom init` writes a recipe to start from.",
    location: document.locate(problem.path),
  });
}

function mergeFile(
  draft: Draft,
  file: InputFile,
  prepared: string,
  trail: string[],
): WrittenRecipe {
  const document = new YamlDocument(file);
  // The tests check the prepared recipes, which spares most runs compiling the schema.
  if (dirname(file.path) !== prepared) checkRecipe(document);
  const written = document.value as WrittenRecipe;
  const here = [...trail, resolve(file.path)];
  const include = (name: string, location: SourceLocation): void => {
    const parent = findRecipe(name, prepared, location);
    if (here.includes(parent) || here.length > MAXIMUM_EXTENDS_DEPTH) {
      const message = `recipes include each other in a circle, or over ${MAXIMUM_EXTENDS_DEPTH} levels deep.`;
      const hint = `Remove \`${name}\` here, or merge some of the recipes.`;
      throw new DftError("extends-loop", { message, hint, location });
    }
    if (!draft.files.includes(parent)) mergeFile(draft, new InputFile(parent), prepared, here);
  };
  for (const name of [written.extends ?? []].flat()) include(name, document.locate(["extends"]));
  mergeSteps(draft, written.steps ?? [], document, include);
  for (const [name, param] of Object.entries(written.params ?? {})) {
    const inherited = draft.params.get(name)?.value;
    const conditional = "default" in param ? undefined : inherited?.defaultWhen;
    const value = { ...inherited, defaultWhen: conditional, ...param };
    draft.params.set(name, { value, location: document.locate(["params", name]) });
  }
  written.plugins?.forEach((value, index) => {
    draft.plugins.push({ value, location: document.locate(["plugins", index]) });
  });
  draft.files.push(resolve(file.path));
  return written;
}

/** Loads a prepared recipe by name, or a YAML file by path. */
export function loadRecipe(nameOrPath: string, preparedFolder: string): Recipe {
  const file = new InputFile(findRecipe(nameOrPath, preparedFolder));
  const draft: Draft = { params: new Map(), plugins: [], steps: [], files: [] };
  const { description = "", abstract = false } = mergeFile(draft, file, preparedFolder, []);
  return { name: file.stem, description, abstract, ...draft };
}
