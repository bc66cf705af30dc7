import type { Document, YAMLError } from "yaml";
import { DftError, messageOf, type SourceLocation } from "../errors.js";
import type { InputFile } from "./input-file.js";
import { yamlLibrary } from "./libraries.js";
import { checkShape, TOO_DEEP } from "./yaml-shape.js";

const MAXIMUM_MEGABYTES = 16;
const SYNTAX_HINT =
  "Check that the file is complete, indent with spaces, and quote text that holds `:`, `#` or `*`.";

/** The keys and indexes that lead to a value. */
export type ValuePath = readonly (string | number)[];

function explain({ code, message }: YAMLError, text: string): { message: string; hint: string } {
  if (code === "RESOURCE_EXHAUSTION") return TOO_DEEP;
  if (code === "MULTIPLE_DOCS")
    return { message: "a second document starts here.", hint: "Give each a file of its own." };
  if (/^\s*```/.test(text))
    return { message: "the file starts with a code fence.", hint: "Remove the lines with ```." };
  return { message: `${message}.`, hint: SYNTAX_HINT };
}

/** A YAML file that can say on which line each of its values stands. */
export class YamlDocument {
  readonly value: unknown;
  private readonly yaml = yamlLibrary();
  private readonly lines = new this.yaml.LineCounter();
  private readonly document: Document;

  constructor(readonly file: InputFile) {
    const text = file.text(MAXIMUM_MEGABYTES).replaceAll("\u00a0", " ");
    this.document = this.yaml.parseDocument(text, {
      lineCounter: this.lines,
      prettyErrors: false,
      logLevel: "error",
      merge: true,
      // The library's own check for repeated keys takes time in the square of their number.
      uniqueKeys: false,
    });
    const [error] = this.document.errors;
    if (error) {
      const { message, hint } = explain(error, text);
      throw new DftError("yaml-syntax", { message, hint, location: this.locationAt(error.pos[0]) });
    }
    const { contents } = this.document;
    if (!contents) throw file.error("yaml-syntax", "the file is empty.", 1, SYNTAX_HINT);
    checkShape(contents, (code, node, message, hint) => {
      throw new DftError(code, { message, hint, location: this.locationAt(node.range?.[0] ?? 0) });
    });
    try {
      this.value = this.document.toJS({ maxAliasCount: -1 });
    } catch (cause) {
      throw file.error("yaml-syntax", `${messageOf(cause)}.`, undefined, SYNTAX_HINT);
    }
  }

  /** The place of the last key on the path that the file has. */
  locate(path: ValuePath): SourceLocation {
    const { isMap, isNode, isScalar, isSeq } = this.yaml;
    let node: unknown = this.document.contents;
    let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
    for (const key of path) {
      let marker: unknown;
      if (isMap(node)) {
        const pair = node.items.find(
          (item) => isScalar(item.key) && String(item.key.value) === `${key}`,
        );
        [marker, node] = [pair?.key, pair?.value];
      } else if (isSeq(node)) {
        marker = node = node.items[Number(key)];
      }
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
    }
    return this.locationAt(offset);
  }

  private locationAt(offset: number): SourceLocation {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.file.path, line, column: col };
  }
}
