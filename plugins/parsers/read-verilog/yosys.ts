/** Runs a script in the bundled Yosys or an installed one. Files go in and out by fixed names. */
import { readFile, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { packagePath } from "scanloom/sdk/flows";
import { messageOf, type StepContext } from "scanloom/sdk/plugin";

const SCRIPT_FILE = "script.ys";
export const NETLIST_FILE = "netlist.v";
export const BLACK_BOX_FILE = "boxes.v";

/** `netlist` is absent when the script failed. */
export async function runYosys(
  context: StepContext<"library">,
  script: string,
  files: Readonly<Record<string, string>>,
  command?: string,
): Promise<{ log: string; netlist?: string }> {
  const cwd = await context.scratchFolder();
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);
  await writeFile(join(cwd, SCRIPT_FILE), script);
  // The bundled build blocks its thread, so it too gets a process that an interrupt can stop.
  const bundled = packagePath("dist/plugins/parsers/read-verilog/bundled-yosys.js");
  const program = command && /[\\/]/.test(command) ? resolve(command) : command;
  const args = [...(program ? [] : [bundled]), "-q", "-s", SCRIPT_FILE];
  const { status, output } = await context.runTool(program ?? process.execPath, args, {
    cwd,
    allowFailure: true,
  });
  if (status !== 0) return { log: output };
  try {
    const parts = [NETLIST_FILE, BLACK_BOX_FILE].map((name) => readFile(join(cwd, name), "utf8"));
    return { log: output, netlist: (await Promise.all(parts)).join("\n") };
  } catch (error) {
    return { log: `${output}\n${messageOf(error)}` };
  }
}
