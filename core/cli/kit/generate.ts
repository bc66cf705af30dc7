/** A program: rewrites the files that follow from the recipes and plugins, or with `--check` lists stale ones. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { packagePath } from "../../package-root.js";
import { loadCatalogue } from "./catalogue.js";
import { editorSchemaText } from "./editor-schema.js";
import { referenceText } from "./reference.js";

const SCHEMA = "schemas/recipe.schema.json";
const read = (name: string): string =>
  existsSync(packagePath(name)) ? readFileSync(packagePath(name), "utf8") : "";

const catalogue = await loadCatalogue();
const texts = {
  "docs/reference.md": referenceText(catalogue),
  [SCHEMA]: editorSchemaText(read(SCHEMA), catalogue.plugins),
};
for (const [name, text] of Object.entries(texts)) {
  if (read(name) === text) continue;
  if (process.argv.includes("--check")) console.log(`${name} is stale: run \`npm run generate\`.`);
  else writeFileSync(packagePath(name), text);
}
