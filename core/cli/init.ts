import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { makePlan } from "../engine/plan.js";
import { isPreparedRecipe } from "../engine/recipe.js";
import { DftError, messageOf } from "../errors.js";
import { host } from "../scanloom.js";
import { pluginTemplate, stepNameOf } from "./kit/plugin-template.js";
import { recipeTemplate, shellWord } from "./kit/recipe-template.js";
import { ASSUMED_TYPES } from "./validate.js";

export interface InitFlags {
  readonly recipe: string;
  readonly plugin?: string;
  readonly out?: string;
}

const PACKAGE_NAME = /^(@[a-z0-9][a-z0-9._-]*\/)?[a-z0-9][a-z0-9._-]*$/;

function create(target: string, files: Readonly<Record<string, string>>): void {
  if (existsSync(target))
    throw new DftError("output-in-the-way", {
      message: `${target} exists.`,
      hint: "Choose another with --out.",
    });
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(target, name)), { recursive: true });
      writeFileSync(join(target, name), text, { flag: "wx" });
    }
  } catch (error) {
    // What is left would stand in the way of the next try.
    if (existsSync(target)) rmSync(target, { recursive: true });
    throw new DftError("cannot-write", {
      message: `cannot write ${target}: ${messageOf(error)}.`,
      hint: "Check the folder's permissions and free space, or choose another with --out.",
    });
  }
}

function initPlugin(name: string, folder = basename(name)): void {
  const hint = "Give a package name in lower case, such as scanloom-by-name.";
  if (!PACKAGE_NAME.test(name) || name === "scanloom")
    throw new DftError("bad-name", { message: `\`${name}\` cannot name a package.`, hint });
  if (Object.hasOwn(host.plugins, stepNameOf(name)))
    throw new DftError("bad-name", {
      message: `\`${stepNameOf(name)}\` is a built-in plugin.`,
      hint,
    });
  create(folder, pluginTemplate(name));
  console.log(`Wrote ${folder}. Next: cd ${shellWord(folder)} && npm install && npm test`);
}

export async function init(files: string[], { recipe, plugin, out }: InitFlags): Promise<void> {
  if (plugin !== undefined && files.length > 0)
    throw new DftError("bad-usage", { message: "`init --plugin` takes no input files." });
  if (plugin !== undefined) return initPlugin(plugin, out);
  const path = out ?? "flow.yaml";
  const assumedTypes = files.length === 0 ? ASSUMED_TYPES : undefined;
  const plan = await makePlan({ recipe, files, assumedTypes }, host);
  const isPrepared = isPreparedRecipe(recipe, host.recipeFolder);
  const parent = isPrepared ? recipe : `./${relative(dirname(resolve(path)), recipe)}`;
  const command = `scanloom run ${[path, ...files].map(shellWord).join(" ")}${files.length > 0 ? "" : " FILE..."}`;
  create(path, { "": recipeTemplate(plan, parent, command) });
  console.log(`Wrote ${path}. Next: ${command}`);
}
