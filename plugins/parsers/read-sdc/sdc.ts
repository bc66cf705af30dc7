import type { Netlist } from "scanloom/sdk/netlist";
import { listSome, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { Constraints } from "scanloom/sdk/timing";
import type { Warn } from "../source.js";
import { ConstraintCommands } from "./commands.js";
import { TclSyntaxError } from "./tcl-syntax.js";
import { Interpreter } from "./tcl.js";

const LISTED_REASONS = 8;
const LISTED_COMMANDS = 20;
/** An entry of `skipped` is such a name, or a reason with its line. */
const COMMAND_NAME = /^[\w:]*$|^line \d/;
const SDC_COMMAND = /(^|[;{[])\s*(set|create_\w+|set_\w+|current_design)\s/m;

function summary(skipped: ReadonlyMap<string, number>): string {
  const entries = [...skipped].map(([reason, count]) =>
    count > 1 ? `${reason} (${count} times)` : reason,
  );
  const located = entries.filter((entry) => entry.startsWith("line "));
  const commands = entries.filter((entry) => !entry.startsWith("line "));
  const parts: string[] = [];
  if (located.length > 0) parts.push(`skipped ${listSome(located, LISTED_REASONS)}`);
  if (commands.length > 0) parts.push(`not used: ${listSome(commands, LISTED_COMMANDS)}`);
  return parts.join("; ");
}

/** The files share their variables and clocks. `unitNs` holds until one of them sets another. */
export function readConstraints(
  files: readonly InputFile[],
  netlist: Netlist,
  unitNs: number,
  warn: Warn,
): Constraints {
  const commands = new ConstraintCommands(netlist, unitNs, (reason) => interpreter.skip(reason));
  const interpreter: Interpreter = new Interpreter(commands.handlers());
  // Files come in any order, and most constraints refer to a clock.
  const texts = files.map((file) => ({ file, text: file.text() }));
  const rank = ({ text }: { text: string }): number => Number(!text.includes("create_clock"));
  for (const { file, text } of texts.sort((left, right) => rank(left) - rank(right))) {
    if (text.trim() === "") warn(`${file.path}: the file is empty.`);
    try {
      interpreter.runFile(text);
    } catch (error) {
      if (!(error instanceof TclSyntaxError)) throw error;
      const hint = "Check that the file is complete and valid Tcl.";
      throw file.error("sdc-syntax", error.message, error.line, hint);
    }
    const stray = [...interpreter.skipped.keys()].find((name) => !COMMAND_NAME.test(name));
    if (stray !== undefined && !SDC_COMMAND.test(text)) {
      const message = `the file is not SDC: it has no constraint, and ${quoted(stray)} is no command.`;
      throw file.error("sdc-syntax", message, 1, "Check that it is the right file.");
    }
    if (interpreter.skipped.size > 0)
      warn(`${file.path}: ${summary(interpreter.skipped).replace(/\p{Cc}/gu, "?")}.`);
    interpreter.skipped.clear();
  }
  return commands.result();
}
