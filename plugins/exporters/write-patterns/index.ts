import { formatValues } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import type { PatternSet } from "scanloom/sdk/test";

function* patternsText({ inputs, patterns }: PatternSet): Generator<string> {
  yield `${["inputs"].concat(inputs.map((column) => column.name)).join(" ")}\n`;
  for (const pattern of patterns.filter(({ launch = "none" }) => launch === "none"))
    yield `${formatValues(pattern.inputs)}\n`;
}

export default definePlugin({
  name: "write-patterns",
  kind: "exporter",
  summary: "Write single-frame patterns, one a row.",
  needs: ["patterns"],
  writes: ["patterns.txt"],
  async run(context) {
    const patterns = context.get("patterns");
    if (patterns.launch === "none") await context.write("patterns.txt", patternsText(patterns));
  },
});
