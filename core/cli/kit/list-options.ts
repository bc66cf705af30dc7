/** A program that the build runs: it lists the built-in plugins' options, for recipes to borrow. */
import { writeFileSync } from "node:fs";
import { packagePath } from "../../package-root.js";
import { loadPlugins } from "./catalogue.js";

const options = (await loadPlugins()).map((plugin) => [
  plugin.name,
  plugin.options?.properties ?? {},
]);
writeFileSync(packagePath("dist", "options.json"), JSON.stringify(Object.fromEntries(options)));
