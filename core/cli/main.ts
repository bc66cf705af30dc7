#!/usr/bin/env node
/** The command line. A prepared recipe runs from the bundle, which starts sooner. */
import { existsSync } from "node:fs";
import { packagePath } from "../package-root.js";
import { loadBundle } from "./bundle.js";

const [command, recipe = ""] = process.argv.slice(2);
// Any other may load plugins, and those must share the modules that they import with the run.
const isPrepared = /^[\w-]+$/.test(recipe) && existsSync(packagePath("recipes", `${recipe}.yaml`));
const { runCommand } =
  command === "run" && isPrepared ? loadBundle().commands : await import("./commands.js");
await runCommand(process.argv);
