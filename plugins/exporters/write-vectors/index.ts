import { definePlugin } from "scanloom/sdk/plugin";
import { vectorsText } from "./vectors.js";

export default definePlugin({
  name: "write-vectors",
  kind: "exporter",
  summary: "Write the test program, one cycle a row.",
  needs: ["program"],
  writes: ["vectors.txt"],
  run: (context) => context.write("vectors.txt", vectorsText(context.get("program"))),
});
