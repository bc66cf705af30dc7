/** What the YAML parser lets through: repeated keys, and values too deep or too many to work on. */
import type { Alias, Node } from "yaml";
import { yamlLibrary } from "./libraries.js";

const MAXIMUM_DEPTH = 64;
const MAXIMUM_ALIASES = 10_000;
const MAXIMUM_VALUES = 2_000_000;

export const TOO_DEEP = {
  message: `values are nested deeper than the limit of ${MAXIMUM_DEPTH} levels.`,
  hint: "Check the brackets and the indentation.",
};

/** The size of a value with its aliases written out. */
interface Extent {
  depth: number;
  values: number;
}

type Refusal = (code: string, node: Node, message: string, hint: string) => never;

export function checkShape(root: Node, refuse: Refusal): void {
  const { isAlias, isCollection, isNode, isPair, isScalar } = yamlLibrary();
  /** An anchor has no extent until its value ends. */
  const anchors = new Map<string, Extent | undefined>();
  let aliases = 0;

  function follow(alias: Alias): Extent {
    if (++aliases > MAXIMUM_ALIASES) {
      const message = `the file has more aliases than the limit of ${MAXIMUM_ALIASES}.`;
      refuse("yaml-too-large", alias, message, "Split the file, or write the values out.");
    }
    const flaw = anchors.has(alias.source) ? "is inside its own value" : "has no anchor before it";
    const hint = "Mark an earlier value with `&NAME`, or quote text that starts with `*`.";
    return (
      anchors.get(alias.source) ??
      refuse("yaml-syntax", alias, `the alias \`*${alias.source}\` ${flaw}.`, hint)
    );
  }

  function partsOf(node: Node): Node[] {
    if (!isCollection(node)) return [];
    const keys = new Set<string>();
    for (const item of node.items) {
      if (!isPair(item) || !isScalar(item.key)) continue;
      const key = typeof item.key.value === "symbol" ? "<<" : String(item.key.value);
      if (keys.has(key))
        refuse("yaml-syntax", item.key, `the key \`${key}\` is given twice.`, "Keep one of them.");
      keys.add(key);
    }
    return node.items
      .flatMap((item) => (isPair(item) ? [item.key, item.value] : item))
      .filter(isNode);
  }

  function measure(node: Node, level: number): Extent {
    const extent = isAlias(node) ? follow(node) : { depth: isCollection(node) ? 1 : 0, values: 1 };
    if (level + extent.depth > MAXIMUM_DEPTH)
      refuse("yaml-too-large", node, TOO_DEEP.message, TOO_DEEP.hint);
    if (node.anchor) anchors.set(node.anchor, undefined);
    for (const part of partsOf(node)) {
      const { depth, values } = measure(part, level + 1);
      extent.depth = Math.max(extent.depth, depth + 1);
      extent.values += values;
      if (extent.values > MAXIMUM_VALUES) {
        const message = `with its aliases written out, the file has more values than the limit of ${MAXIMUM_VALUES}.`;
        refuse("yaml-too-large", part, message, "Split the file.");
      }
    }
    if (node.anchor) anchors.set(node.anchor, extent);
    return extent;
  }

  measure(root, 0);
}
