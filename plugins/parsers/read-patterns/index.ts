import { definePlugin } from "scanloom/sdk/plugin";
import { readPatternText } from "./pattern-text.js";

export default definePlugin({
  name: "read-patterns",
  kind: "parser",
  summary: "Read patterns.txt, or a STIL program, whose responses are checked against the design.",
  options: {
    type: "object",
    additionalProperties: false,
    required: ["patterns"],
    properties: { patterns: { type: "string", description: "The file." } },
  },
  needs: ["testModel", "architecture"],
  provides: ["patterns", "program"],
  decides: ["patterns"],
  refuses: { compression: "loads every scan cell by itself" },
  async run(context, { patterns }) {
    const file = context.open(patterns);
    if (file.extension === ".stil" || /^\s*STIL\s+\d/m.test(file.head()))
      return (await import("./stil-patterns.js")).readStilPatterns(context, file);
    return { patterns: readPatternText(file, context.get("testModel")), program: null };
  },
});
