/** The Tcl commands that look at other files. They only read, and the cache learns of each file. */
import { basename, dirname, extname, isAbsolute, join, resolve } from "node:path";
import { DftError, type InputFile } from "scanloom/sdk/plugin";
import type { Script } from "./script.js";
import { counting, ensemble, onTexts, readArguments } from "./tcl/arguments.js";
import { Raised } from "./tcl/errors.js";
import type { Handlers, Interpreter } from "./tcl/interpreter.js";
import { textOf, truthText } from "./tcl/values.js";

export function fileCommands(
  tcl: Interpreter,
  open: (path: string) => InputFile,
  note: (reason: string) => void,
  script: Script,
): Handlers {
  /** The files that a path may mean: from the working folder as in Tcl, and from the script's. */
  const candidates = (path: string): InputFile[] =>
    [...new Set([resolve(path), resolve(dirname(tcl.file), path)])].flatMap((place) => {
      try {
        return open(place);
      } catch (error) {
        if (error instanceof DftError) return [];
        throw error;
      }
    });
  const source: Handlers[string] = (args) => {
    const { rest } = readArguments(args, "encoding", "echo verbose continue_on_error");
    const path = textOf(counting(rest, 1, 1)[0]);
    const [file, other] = candidates(path);
    const missing = `cannot find ${path}, from the working folder or from this file's`;
    if (!file) throw new Raised(missing, `${missing}.`);
    const text = file.text();
    if (other && other.text() !== text) note(`${other.path} gives way to ${file.path}`);
    script.noteSourced(tcl.statement, file.path, text);
    return tcl.runFile(file.path, text);
  };
  const isFile = onTexts(1, 1, (path) => truthText(candidates(path).length > 0));
  return {
    source,
    read_sdc: source,
    pwd: () => resolve(),
    file: ensemble("file", {
      exists: isFile,
      isfile: isFile,
      readable: isFile,
      dirname: onTexts(1, 1, dirname),
      tail: onTexts(1, 1, basename),
      extension: onTexts(1, 1, extname),
      rootname: onTexts(1, 1, (path) => path.slice(0, path.length - extname(path).length)),
      normalize: onTexts(1, 1, resolve),
      join: onTexts(1, Infinity, (...parts) =>
        parts.reduce((path, part) => (isAbsolute(part) ? part : join(path, part))),
      ),
    }),
  };
}
