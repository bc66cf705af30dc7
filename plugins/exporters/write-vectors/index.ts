import { definePlugin } from "scanloom/sdk/plugin";
import { modePrograms } from "scanloom/sdk/test";
import { vectorsText } from "./vectors.js";

export default definePlugin({
  name: "write-vectors",
  kind: "exporter",
  summary: "Write the test program, one cycle a row.",
  needs: ["program"],
  writes: ["vectors.txt"],
  async run(context) {
    const program = context.get("program");
    await context.write("vectors.txt", vectorsText(program));
    for (const [name, own] of modePrograms(program))
      await context.write(`modes/${name}/vectors.txt`, vectorsText(own));
  },
});
