import { definePlugin, DftError } from "scanloom/sdk/plugin";
import { readPatternText } from "./pattern-text.js";
import { isStil, patternFile } from "./stil-input.js";
import { readStilPatterns } from "./stil-patterns.js";

export default definePlugin({
  name: "read-patterns",
  kind: "parser",
  summary: "Read patterns.txt, or a STIL program, whose responses are checked against the design.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      patterns: {
        type: "string",
        description: "The file; by default the STIL file among the inputs.",
      },
    },
  },
  reads: ["stil"],
  needs: ["netlist", "testModel", "architecture"],
  provides: ["patterns", "program"],
  decides: ["patterns"],
  refuses: { compression: "loads every scan cell by itself" },
  async run(context, { patterns }) {
    const file = patternFile(context, patterns);
    if (!file) {
      const hint = "Give a STIL file, or set `patterns`.";
      throw new DftError("missing-file", { message: "no patterns were given.", hint });
    }
    if (isStil(file)) return readStilPatterns(context, file);
    return { patterns: readPatternText(file, context.get("testModel")), program: null };
  },
});
