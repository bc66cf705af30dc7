/** The commands and their flags. Each loads its code when called, which keeps `--help` quick. */
import { Command, CommanderError, InvalidArgumentError } from "commander";
import { MANIFEST } from "../package-root.js";
import { reportError } from "./error-display.js";
import type { InitFlags } from "./init.js";
import type { RunFlags } from "./run.js";
import type { SweepFlags } from "./sweep/command.js";
import type { WorkerFlags } from "./worker.js";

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

function addToList(text: string, list: string[] = []): string[] {
  return [...list, text];
}

const program = new Command("scanloom")
  .description(MANIFEST.description)
  .version(MANIFEST.version)
  .exitOverride();

function recipeCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<recipe>", "a prepared recipe's name, or a YAML file")
    .argument("[files...]", "input files in any order, plain or gzipped")
    .option("--set <name=value>", "set a parameter; may be repeated", addSetting)
    .option("-f, --file-list <file>", "a list of Verilog files; may be repeated", addToList)
    .hook("preAction", (command) => {
      (command.processedArgs[1] as string[]).push(...(command.opts().fileList ?? []));
    });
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

program
  .command("init")
  .description("write a commented recipe for your files, or a plugin package")
  .argument("[files...]", "the design's input files")
  .option("--recipe <name>", "the prepared recipe to start from", "scan")
  .option("--plugin <name>", "make a plugin package of this name instead")
  .option("--out <path>", "what to make; flow.yaml, or the plugin's name")
  .action(async (files: string[], flags: InitFlags) =>
    (await import("./init.js")).init(files, flags),
  );

program
  .command("sweep")
  .description("run a matrix of designs and parameters; run it again to resume")
  .argument("<file>", "the sweep, in YAML")
  .option("--out <folder>", "where the outputs go", "out")
  .option("--jobs <n>", "local processes at a time", wholeNumber(1, 1024))
  .option("--queue <url>", "send the jobs to workers, through this Redis")
  .option("--no-cache", "reuse no step of other runs")
  .action(async (file: string, flags: SweepFlags) =>
    (await import("./sweep/command.js")).sweep(file, flags),
  );

program
  .command("worker")
  .description("run the jobs that sweeps send to a queue")
  .requiredOption("--queue <url>", "the Redis to take jobs from")
  .option("--jobs <n>", "jobs at a time", wholeNumber(1, 1024))
  .option("--folder <folder>", "where the jobs' folders go")
  .option("--plugin <name>", "a plugin that recipes may use; may be repeated", addToList)
  .option("--tool <command>", "a program that recipes may run; may be repeated", addToList)
  .action(async (flags: WorkerFlags) => (await import("./worker.js")).worker(flags));

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`error[cannot-write]: cannot write to standard output: ${error.message}.`);
  process.exitCode = 1;
});

/** `argv` is as in `process.argv`. A failure is reported, and sets the exit status. */
export async function runCommand(argv: readonly string[]): Promise<void> {
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else process.exitCode = reportError(error);
  }
}
