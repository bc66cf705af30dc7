/** The command files that simulators take after `-f`: sources, include folders and macros. */
import { statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { quoted, type InputFile } from "scanloom/sdk/plugin";
import { lineAt, withPlainSpaces, type Warn } from "../source.js";

const MAXIMUM_DEPTH = 64;
/** Comments are matched only to be passed over. */
const WORD = /\/\/.*|#.*|\/\*[^]*?\*\/|((?:"[^"\n]*"|(?!\/\/\s)[^\s"])+)/g;
const SOURCE = /\.(s?vh?|vg|gv)$/;
const CONTENTS = /\.(hex|mem)$/;
const PATH_OPTIONS = ["-f", "-F", "-v", "-y", "-I", "-incdir"];
const VALUE_OPTIONS = /^-(D|define|s|top|-top|-top-module|timescale|-timescale|o|l|work)$/;

/** All that says what the Verilog of a design is. */
export interface Sources {
  readonly files: InputFile[];
  readonly defines: string[];
  readonly includeFolders: string[];
  /** Where a module that no file defines is looked for, in a file of its name. */
  readonly libraryFolders: string[];
  readonly libraryExtensions: string[];
  /** The paths of the files whose modules are never the top. */
  readonly libraries: Set<string>;
  /** The order of the files is the user's. */
  listed: boolean;
  top?: string;
}

export function kindAt(path: string): "file" | "folder" | undefined {
  try {
    return statSync(path).isDirectory() ? "folder" : "file";
  } catch {
    return undefined;
  }
}

function isFileList(file: InputFile): boolean {
  if (SOURCE.test(file.extension) || CONTENTS.test(file.extension)) return false;
  const head = file.head();
  const namesFiles = /\.(s?v|f)\s*$|\+incdir\+/m.test(head) && !/^\s*module\s/m.test(head);
  return file.extension === ".f" || namesFiles;
}

class ListReader {
  readonly defines: string[] = [];
  private readonly seen = new Set<string>();

  constructor(
    private readonly sources: Sources,
    private readonly open: (path: string) => InputFile,
    private readonly warn: Warn,
  ) {}

  addSource(file: InputFile): void {
    // A memory's contents are read when the source asks for them.
    if (CONTENTS.test(file.extension)) this.sources.includeFolders.push(dirname(file.path));
    else if (!this.seen.has(resolve(file.path))) this.sources.files.push(file);
    this.seen.add(resolve(file.path));
  }

  read(list: InputFile, depth = 0): void {
    const { sources } = this;
    const text = withPlainSpaces(list.text());
    const words = [...text.matchAll(WORD)].filter((match) => match[1]);
    const ignored: string[] = [];
    let offset = 0;
    const fail = (message: string, hint: string): never => {
      throw list.error("file-list", message, lineAt(text, offset), hint);
    };
    const next = (): string => {
      const word = words.shift() ?? fail("the last option has no value.", "Add it.");
      offset = word.index;
      return word[1].replace(/\$(?:(\w+)|\{(\w+)\}|\((\w+)\))/g, (_, ...names: string[]) => {
        const name = names[0] ?? names[1] ?? names[2];
        const define = [...this.defines, ...sources.defines].findLast((each) =>
          each.startsWith(`${name}=`),
        );
        const hint = `Give it with \`--set defines=${name}=$${name}\`.`;
        return define?.slice(name.length + 1) ?? fail(`\`$${name}\` has no value.`, hint);
      });
    };
    const find = (written: string, kind = "file"): string => {
      const path = written.replaceAll('"', "");
      const places = isAbsolute(path) ? [path] : [join(dirname(list.path), path), path];
      const hint = "A path starts at the list's folder, or else at the current one.";
      const found = places.find((place) => kindAt(place) === kind);
      return found ?? fail(`there is no ${kind} ${quoted(path)}.`, hint);
    };
    if (depth > MAXIMUM_DEPTH) fail("the list includes itself.", "Check its `-f` lines.");
    sources.listed = true;
    while (words.length > 0) {
      const word = next();
      const [, option = word, joined] = /^(-[ID]|\+\w+\+)(.+)$/.exec(word) ?? [];
      const takesValue = PATH_OPTIONS.includes(option) || VALUE_OPTIONS.test(option);
      const value = joined ?? (takesValue ? next() : "");
      const values = option.startsWith("+") ? value.split("+").filter(Boolean) : [value];
      if (option === "-f" || option === "-F") this.read(this.open(find(value)), depth + 1);
      else if (/^(-I|-incdir|\+incdir\+)$/.test(option))
        sources.includeFolders.push(...values.map((path) => find(path, "folder")));
      else if (/^(-D|-define|\+define\+)$/.test(option)) this.defines.push(...values);
      else if (option === "-y") sources.libraryFolders.push(find(value, "folder"));
      else if (option === "+libext+") sources.libraryExtensions.unshift(...values);
      else if (/^-(s|-?top.*)$/.test(option) && value) sources.top = value;
      else if (/^(-[GPg]\w.*=|-pvalue\+|\+parameter\+|-(def)?param)/.test(word))
        fail(`${quoted(word)} sets a parameter.`, "Give it in `parameters` instead.");
      else if (option !== "-v" && /^[-+]/.test(option)) ignored.push(word);
      else {
        const file = this.open(find(option === "-v" ? value : word));
        if (/^\.(lib|lef|def|sdc|vhdl?|c|cc|cpp|vlt)$/.test(file.extension))
          fail(`${quoted(word)} is not Verilog.`, "A list holds only Verilog; take it out.");
        if (option === "-v") sources.libraries.add(file.path);
        if (file.extension === ".f") this.read(file, depth + 1);
        else this.addSource(file);
      }
    }
    if (ignored.length > 0) this.warn(`${list.path}: ignored the options ${ignored.join(" ")}.`);
  }
}

/** Replaces each list among the files by what it names. The given macros win over a list's. */
export function gatherSources(
  files: readonly InputFile[],
  given: Readonly<Record<"defines" | "includeDirs", readonly string[]>>,
  open: (path: string) => InputFile,
  warn: Warn,
): Sources {
  const sources: Sources = {
    files: [],
    defines: [...given.defines],
    includeFolders: [...given.includeDirs],
    libraryFolders: [],
    libraryExtensions: [".v", ".sv"],
    libraries: new Set(),
    listed: false,
  };
  const reader = new ListReader(sources, open, warn);
  for (const file of files) {
    if (isFileList(file)) reader.read(file);
    else reader.addSource(file);
  }
  if (sources.files.length === 0)
    throw files[0].error("file-list", "no source is given or listed.", 1, "Add the Verilog files.");
  sources.defines.unshift(...reader.defines);
  return sources;
}

/** Where a file that the source at `from` names may lie. */
export function findNamedFile(name: string, from: string, sources: Sources): string | undefined {
  const { includeFolders, files } = sources;
  const folders = [
    dirname(from),
    ...includeFolders,
    ...files.map(({ path }) => dirname(path)),
    ".",
  ];
  return [...new Set(folders)]
    .map((folder) => resolve(folder, name))
    .find((path) => kindAt(path) === "file");
}

/** The file of a library folder that is named after a module. */
export function findModuleFile(name: string, sources: Sources): string | undefined {
  return sources.libraryFolders
    .flatMap((folder) => sources.libraryExtensions.map((ending) => join(folder, name + ending)))
    .find((path) => kindAt(path) === "file");
}
