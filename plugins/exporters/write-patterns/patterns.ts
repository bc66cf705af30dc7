import { formatValues } from "scanloom/sdk/netlist";
import type { PatternSet } from "scanloom/sdk/test";

export function* patternsText({ inputs, patterns }: PatternSet): Generator<string> {
  yield `${["inputs"].concat(inputs.map((column) => column.name)).join(" ")}\n`;
  for (const pattern of patterns) yield `${formatValues(pattern.inputs)}\n`;
}
