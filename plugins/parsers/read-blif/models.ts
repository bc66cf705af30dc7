/** The syntax of BLIF: models made of statements. */
import { quoted, type InputFile } from "scanloom/sdk/plugin";
import type { Warn } from "../source.js";

export interface Statement {
  readonly keyword: string;
  readonly args: readonly string[];
  readonly line: number;
  /** The lines of a cover, each as its words. */
  readonly rows: string[][];
}

export interface Model {
  readonly name: string;
  readonly statements: Statement[];
}

export const SYNTAX_HINT = "Check that the file is complete and valid BLIF.";
export const PORT_LISTS = [".inputs", ".outputs", ".clock"];
const LOGIC = [...PORT_LISTS, ".names", ".latch", ".subckt", ".gate", ".conn", ".blackbox"];
/** Timing, area and annotations, which do not change the logic. */
const IGNORED =
  /^\.(area|delay|wire\w*|(default_)?(max_)?(input|output)_\w+|cycle|clock_event|cname|attr|param)$/;

export function unreadable(file: InputFile, words: readonly string[], line: number): Error {
  return file.error("blif-syntax", `cannot read ${quoted(words.join(" "))}.`, line, SYNTAX_HINT);
}

/** The models by name, in file order. */
export function readModels(file: InputFile, warn: Warn): Map<string, Model> {
  const models = new Map<string, Model>();
  const lines = file.text().split("\n");
  let model: Model | undefined;
  let inDontCares = false;
  for (let index = 0; index < lines.length;) {
    const line = index + 1;
    const pieces: string[] = [];
    for (let continues = true; continues && index < lines.length;) {
      const piece = lines[index++].split("#", 1)[0].trim();
      continues = piece.endsWith("\\");
      pieces.push(continues ? piece.slice(0, -1) : piece);
    }
    const words = pieces.join(" ").trim().split(/\s+/);
    const keyword = words[0].toLowerCase();
    if (keyword === ".end" || keyword === ".model") [model, inDontCares] = [undefined, false];
    if (keyword === ".exdc") inDontCares = true;
    if (keyword === "" || keyword === ".end" || inDontCares || IGNORED.test(keyword)) continue;
    if (keyword === ".model" || models.size === 0) {
      const name = (keyword === ".model" && words[1]) || file.stem;
      if (models.has(name)) {
        const message = `the model ${quoted(name)} is defined twice.`;
        throw file.error("blif-syntax", message, line, "Remove or rename one of the two.");
      }
      models.set(name, (model = { name, statements: [] }));
      if (keyword === ".model") continue;
    }
    const last = model?.statements.at(-1);
    if (model && LOGIC.includes(keyword))
      model.statements.push({ keyword, args: words.slice(1), line, rows: [] });
    else if (last?.keyword === ".names" && !keyword.startsWith(".")) {
      const width = last.args.length - 1;
      const [cube, value] = [words.slice(0, -1).join(""), words.at(-1)!];
      if (
        cube.length !== width ||
        !/^[01-]* [01]$/.test(`${cube} ${value}`) ||
        value !== (last.rows[0]?.[1] ?? value)
      ) {
        const message = `${quoted(words.join(" "))} does not fit the cover of ${quoted(last.args[width] ?? ".names")}.`;
        const hint = "A row has 0, 1 or - for each input, and every row the same output.";
        throw file.error("blif-syntax", message, line, hint);
      }
      last.rows.push([cube, value]);
    } else throw unreadable(file, words, line);
  }
  if (models.size === 0) throw file.error("empty-design", "the file has no model.", 1, SYNTAX_HINT);
  if (model) warn(`${file.path}: there is no \`.end\`, so the file may be cut short.`);
  return models;
}
