import { controlCommands } from "./control.js";
import { Interpreter, type Listener } from "./interpreter.js";
import { LIST_COMMANDS } from "./lists.js";
import { storageCommands } from "./storage.js";
import { stringCommands } from "./strings.js";

/** An interpreter with the part of Tcl that computes values. It reaches no file and no program. */
export function createInterpreter(listener: Listener): Interpreter {
  const tcl = new Interpreter(listener);
  tcl.define({
    ...controlCommands(tcl),
    ...storageCommands(tcl),
    ...stringCommands(tcl.variables),
    ...LIST_COMMANDS,
    puts: () => "",
  });
  return tcl;
}
