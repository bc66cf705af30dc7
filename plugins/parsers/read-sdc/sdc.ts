import type { Netlist } from "scanloom/sdk/netlist";
import { DftError, listSome, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { Constraints } from "scanloom/sdk/timing";
import type { Warn } from "../source.js";
import { ConstraintCommands } from "./commands.js";
import { fileCommands } from "./files.js";
import { Omissions } from "./omissions.js";
import { Script } from "./script.js";
import { onTexts } from "./tcl/arguments.js";
import { Fatal } from "./tcl/errors.js";
import { createInterpreter } from "./tcl/index.js";

const COMMAND_NAME = /^[\w:]*$/;
const SDC_COMMAND = /(^|[;{[])\s*(set|proc|source|create_\w+|set_\w+|current_design)\s/m;
/** A script may try these, but that it catches their failure must not hide it. */
const REPORTED_IF_CAUGHT = /^(source|read_sdc|create_\w*clock|set_\w+)$/;

export interface SdcSettings {
  /** Holds until a file sets another. */
  readonly unitNs: number;
  /** Each as NAME=VALUE. */
  readonly environment: readonly string[];
  readonly open: (path: string) => InputFile;
  readonly warn: Warn;
}

/** Thrown by `exit`. */
class Exit {}

/** Files come in any order: first those with only definitions, and then those with clocks. */
function rankOf(text: string): number {
  const outsideProcedures = text.replace(/^proc\s.*\{\s*\n[^]*?^\}|^proc\s.*|^\s*#.*/gm, "");
  const constrains = /\b(source|create_\w+|set_\w+|\w+_clocks?)[\s\]]/.test(outsideProcedures);
  if (!constrains && /^\s*(proc|set)\s/m.test(text)) return 0;
  return /create_clock|^\s*source\s/m.test(text) ? 1 : 2;
}

/** The files share their variables, procedures and clocks. */
export function readConstraints(
  files: readonly InputFile[],
  netlist: Netlist,
  { unitNs, environment, open, warn }: SdcSettings,
): Constraints {
  let omissions = new Omissions();
  const note = (reason: string): void => omissions.add(tcl.statement, reason);
  const tcl = createInterpreter({
    ignores: (name) => omissions.passesOver(name),
    skipped: note,
    failed(name, reason) {
      if (REPORTED_IF_CAUGHT.test(name)) omissions.add({ ...tcl.statement, name }, reason);
    },
  });
  const commands = new ConstraintCommands(netlist, unitNs, note);
  const script = new Script(environment);
  tcl.define({
    ...commands.handlers(tcl),
    ...fileCommands(tcl, open, note, script),
    echo: () => "",
    exit: onTexts(0, 1, (status = "0") => {
      throw status === "0" ? new Exit() : new Fatal(`the file stops with \`exit ${status}\`.`);
    }),
  });
  for (const [name, ...value] of environment.map((setting) => setting.split("=")))
    tcl.variables.set(`env(${name})`, value.join("="));

  function run(path: string, text: string): void {
    try {
      tcl.runFile(path, text);
    } catch (error) {
      if (error instanceof Exit) return;
      // The engine's own limits on a text, a number or the stack.
      if (!(error instanceof Fatal || error instanceof RangeError)) throw error;
      const { file, line } = (error instanceof Fatal && error.place) || tcl.statement;
      throw new DftError("sdc-syntax", {
        message: error instanceof Fatal ? error.message : "a value grows or nests too far.",
        location: { file, line },
        hint:
          environmentAdvice() ?? "Check that the file is valid Tcl, and has all that it sources.",
      });
    }
  }
  function environmentAdvice(): string | undefined {
    const names = listSome([...tcl.variables.missingEnvironment], 20);
    return names ? `To give it ${names}, use \`--set sdcEnvironment=NAME=VALUE,...\`.` : undefined;
  }

  const texts = files.map((file) => ({ file, text: file.text() }));
  for (const { file, text } of texts.sort(
    (left, right) => rankOf(left.text) - rankOf(right.text),
  )) {
    if (text.trim() === "") warn(`${file.path}: the file is empty.`);
    run(file.path, text);
    script.add(file.path, text);
    const stray = omissions.names().find((name) => !COMMAND_NAME.test(name));
    if (stray !== undefined && !SDC_COMMAND.test(text)) {
      const message = `the file is not SDC: it has no constraint, and ${quoted(stray)} is no command.`;
      throw file.error("sdc-syntax", message, 1, "Check that it is the right file.");
    }
    for (const warning of omissions.warnings(file.path)) warn(warning);
    const advice = environmentAdvice();
    if (advice) warn(`${file.path}: the file does not see the environment. ${advice}`);
    omissions = new Omissions();
    tcl.variables.missingEnvironment.clear();
  }
  return { ...commands.result(), script: script.text() };
}
