/** A program, which the build runs last. Its jobs spare a run from loading what it does not use. */

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, relative, sep } from "node:path";
import { CODE_DIGEST, packageDigest } from "../../engine/digest.js";
import { InputFile } from "../../engine/input-file.js";
import { PARSED_RECIPES, parseForLater } from "../../engine/parsed-recipes.js";
import { preparedRecipes } from "../../engine/recipe.js";
import { packagePath } from "../../package-root.js";
import { loadPlugins } from "./catalogue.js";
import { makeBundle } from "./make-bundle.js";

/** Points each plugin at the modules that it takes from the SDK, past the SDK's own lists. */
function linkPlugins(): void {
  const read = (path: string): string => readFileSync(path, "utf8");
  const modules = new Map<string, string>();
  for (const list of readdirSync(packagePath("dist/core/sdk")).filter((name) =>
    name.endsWith(".js"),
  )) {
    for (const [, names, from] of read(packagePath("dist/core/sdk", list)).matchAll(
      /export \{(.*)\} from "(.*)"/g,
    ))
      for (const name of names.match(/\w+/g) ?? [])
        modules.set(`${list} ${name}`, packagePath("dist/core/sdk", from));
  }
  for (const name of readdirSync(packagePath("dist/plugins"), {
    recursive: true,
    encoding: "utf8",
  })) {
    if (!name.endsWith(".js")) continue;
    const file = packagePath("dist/plugins", name);
    // The statement stays as a comment: a name may move, and then this file is linked but not compiled again.
    const statements = /^(?:.* \/\/ )?(import \{([\w, ]*)\} from "scanloom\/sdk\/(\w+)";)$/gm;
    const linked = read(file).replace(
      statements,
      (_, statement: string, names: string, topic: string) => {
        const imports = (names.match(/\w+(?: as \w+)?/g) ?? []).map((binding) => {
          const module = modules.get(`${topic}.js ${binding.split(" ")[0]}`);
          return (
            module &&
            `import { ${binding} } from "${relative(dirname(file), module).replaceAll(sep, "/")}";`
          );
        });
        // An earlier build may have left a file whose source is gone.
        return imports.includes(undefined) ? statement : `${imports.join(" ")} // ${statement}`;
      },
    );
    if (linked !== read(file)) writeFileSync(file, linked);
  }
}

linkPlugins();
// Recipes borrow their parameters from this list.
const options = (await loadPlugins()).map(({ name, options }) => [name, options?.properties ?? {}]);
writeFileSync(packagePath("dist", "options.json"), JSON.stringify(Object.fromEntries(options)));
const recipes = [...preparedRecipes(packagePath("recipes")).values()];
const parsed = recipes.map((path) => parseForLater(new InputFile(path)));
writeFileSync(packagePath("dist", PARSED_RECIPES), JSON.stringify(Object.fromEntries(parsed)));
writeFileSync(CODE_DIGEST, packageDigest(["dist"], /(?<!^bundle)\.(js|wasm)$/));
makeBundle();
