import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import type { Document } from "yaml";
import { DftError, messageOf } from "../errors.js";
import type { SourceLocation } from "../errors.js";
import type { InputFile } from "./input-file.js";

/** The keys and indexes that lead to a value. */
export type ValuePath = readonly (string | number)[];

/** A YAML file that can say on which line each of its values stands. */
export class YamlDocument {
  readonly value: unknown;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(readonly file: InputFile) {
    // The library's own check for repeated keys takes time in the square of their number.
    const options = { lineCounter: this.lines, prettyErrors: false, uniqueKeys: false };
    this.document = parseDocument(file.text(), options);
    const [error] = this.document.errors;
    if (error) {
      const location = this.locationAt(error.pos[0]);
      throw new DftError("yaml-syntax", { message: `${error.message}.`, location });
    }
    this.refuseRepeatedKeys();
    try {
      this.value = this.document.toJS({ maxAliasCount: 100 });
    } catch (cause) {
      throw file.error("yaml-syntax", `${messageOf(cause)}.`);
    }
  }

  /** The place of the last key on the path that the file has. */
  locate(path: ValuePath): SourceLocation {
    let node: unknown = this.document.contents;
    let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
    for (const key of path) {
      let marker: unknown;
      if (isMap(node)) {
        const pair = node.items.find(
          (item) => isScalar(item.key) && `${item.key.value}` === `${key}`,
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

  private refuseRepeatedKeys(): void {
    visit(this.document, {
      Map: (_, { items }) => {
        const seen = new Set<string>();
        for (const { key } of items) {
          if (!isScalar(key)) continue;
          if (seen.has(`${key.value}`)) {
            const location = this.locationAt(key.range?.[0] ?? 0);
            throw new DftError("yaml-syntax", {
              message: `the key \`${key.value}\` is given twice.`,
              location,
            });
          }
          seen.add(`${key.value}`);
        }
      },
    });
  }

  private locationAt(offset: number): SourceLocation {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.file.path, line, column: col };
  }
}
