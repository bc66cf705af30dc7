import { definePlugin } from "scanloom/sdk/plugin";
import { patternsText } from "./patterns.js";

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
