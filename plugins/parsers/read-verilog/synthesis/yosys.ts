/** Runs a script in a bundled Yosys or an installed one. Files go in and out by fixed names. */
import { readFile, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { packagePath } from "scanloom/sdk/flows";
import { messageOf, type StepContext } from "scanloom/sdk/plugin";

const SCRIPT_FILE = "script.ys";
export const NETLIST_FILE = "netlist.v";
export const BLACK_BOX_FILE = "boxes.v";
export const INITIAL_VALUES_FILE = "initial.txt";
const RECENT_PACKAGE = "yosys-recent";
export const RECENT_NODE = 22;

/** A program and its first arguments. */
export type Yosys = readonly [string, ...string[]];

export interface YosysResult {
  readonly log: string;
  /** Absent when the script failed. */
  readonly netlist?: string;
  /** The registers whose initial values were dropped. */
  readonly initialised?: readonly string[];
}

/** A bundled build blocks its thread, so it too gets a process that an interrupt can stop. */
function bundled(build: string): Yosys {
  const program = packagePath("dist/plugins/parsers/read-verilog/synthesis/bundled-yosys.js");
  return [process.execPath, program, build];
}

/** The installed one if that is named. Otherwise a build that gives the same result on every Node. */
export function usualYosys(command?: string): Yosys {
  if (!command) return bundled("@yowasp/yosys");
  return [/[\\/]/.test(command) ? resolve(command) : command];
}

/** One that may have `read_slang`. The recent build is optional, and older Nodes cannot run it. */
export function recentYosys(command?: string): Yosys | undefined {
  if (command) return usualYosys(command);
  if (parseInt(process.versions.node) < RECENT_NODE) return undefined;
  try {
    createRequire(import.meta.url).resolve(RECENT_PACKAGE);
    return bundled(RECENT_PACKAGE);
  } catch {
    return undefined;
  }
}

export async function runYosys(
  context: StepContext<"library">,
  [program, ...first]: Yosys,
  script: string,
  files: Readonly<Record<string, string>>,
): Promise<YosysResult> {
  const cwd = await context.scratchFolder();
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);
  await writeFile(join(cwd, SCRIPT_FILE), script);
  // What slang objects to is only in the full log.
  const args = [...first, ...(script.includes("read_slang") ? [] : ["-q"]), "-s", SCRIPT_FILE];
  const { status, output } = await context.runTool(program, args, { cwd, allowFailure: true });
  const log = stripVTControlCharacters(output);
  if (status !== 0) return { log };
  try {
    const [netlist, boxes, initial] = await Promise.all(
      [NETLIST_FILE, BLACK_BOX_FILE, INITIAL_VALUES_FILE].map((name) =>
        readFile(join(cwd, name), "utf8"),
      ),
    );
    return { log, netlist: `${netlist}\n${boxes}`, initialised: initial.match(/[^/\n]+$/gm) ?? [] };
  } catch (error) {
    return { log: `${log}\n${messageOf(error)}` };
  }
}
