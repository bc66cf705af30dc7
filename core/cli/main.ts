#!/usr/bin/env node
/** The command line. Commands load their code when called, which keeps `--help` quick. */
import { readFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError } from "commander";
import { packagePath } from "../package-root.js";
import { reportError } from "./error-display.js";
import type { RunFlags } from "./run.js";

function wholeNumber(minimum: number, maximum: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= minimum && Number(text) <= maximum)
      return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${minimum} to ${maximum}.`);
  };
}

function addSetting(text: string, settings: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf("=");
  if (split < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...settings, [text.slice(0, split)]: text.slice(split + 1) };
}

const manifest: { version: string; description: string } = JSON.parse(
  readFileSync(packagePath("package.json"), "utf8"),
);
const program = new Command("scanloom")
  .description(manifest.description)
  .version(manifest.version)
  .exitOverride();

function recipeCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<recipe>", "a prepared recipe's name, or a YAML file")
    .argument("[files...]", "input files in any order, plain or gzipped")
    .option("--set <name=value>", "set a parameter; may be repeated", addSetting);
}

recipeCommand("run", "run a recipe")
  .option("--out <folder>", "where the outputs go", "out")
  .option("--seed <n>", "seed of every random choice", wholeNumber(0, 2 ** 32 - 1), 1)
  .option(
    "--threads <n>",
    "most threads to use; the results do not depend on it",
    wholeNumber(1, 256),
  )
  .option("--no-cache", "reuse nothing from earlier runs, and store nothing")
  .option("--json", "print result.json on standard output")
  .action(async (recipe: string, files: string[], flags: RunFlags) => {
    await (await import("./run.js")).run(recipe, files, flags);
  });

recipeCommand("validate", "check a recipe without running it").action(
  async (recipe: string, files: string[], flags: Pick<RunFlags, "set">) => {
    await (await import("./validate.js")).validate(recipe, files, flags.set);
  },
);

program
  .command("list")
  .description("list the prepared recipes and built-in plugins")
  .action(async () => (await import("./describe.js")).list());

program
  .command("explain")
  .description("show a recipe's parameters and steps, or a plugin's options")
  .argument("<name>", "a recipe or a plugin")
  .action(async (name: string) => (await import("./describe.js")).explain(name));

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else process.exitCode = reportError(error);
}
