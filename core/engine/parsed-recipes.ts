/** The prepared recipes as the build has parsed them, which spares most runs loading a YAML parser. */
import { packageJson } from "../package-root.js";
import type { InputFile } from "./input-file.js";
import { YamlDocument, type ValuePath } from "./yaml-document.js";

export type RecipeDocument = Pick<YamlDocument, "value" | "locate">;

interface Parsed {
  readonly value: unknown;
  /** By path, joined with spaces: the line and the column. */
  readonly places: Record<string, [number, number | undefined]>;
}

export const PARSED_RECIPES = "recipes.json";

/** By the text of the file, so that one which has been edited since is parsed again. */
let parsedByText: Record<string, Parsed> | undefined;

export function parseForLater(file: InputFile): [string, Parsed] {
  const document = new YamlDocument(file);
  const places: Parsed["places"] = {};
  function visit(value: unknown, path: ValuePath): void {
    const { line, column } = document.locate(path);
    places[path.join(" ")] = [line!, column];
    if (typeof value === "object" && value !== null)
      for (const [key, inner] of Object.entries(value)) visit(inner, [...path, key]);
  }
  visit(document.value, []);
  return [file.text(), { value: document.value, places }];
}

export function preparedDocument(file: InputFile): RecipeDocument {
  parsedByText ??= packageJson("dist", PARSED_RECIPES);
  if (!Object.hasOwn(parsedByText!, file.text())) return new YamlDocument(file);
  const { value, places } = parsedByText![file.text()];
  const locate: RecipeDocument["locate"] = (path) => {
    const [line, column] = places[path.join(" ")] ?? [];
    return line === undefined ? locate(path.slice(0, -1)) : { file: file.path, line, column };
  };
  return { value: structuredClone(value), locate };
}
