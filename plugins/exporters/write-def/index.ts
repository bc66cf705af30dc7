import { definePlugin } from "scanloom/sdk/plugin";
import { defText } from "./def.js";

export default definePlugin({
  name: "write-def",
  kind: "exporter",
  summary: "Write the layout as DEF.",
  needs: ["layout"],
  writes: ["layout.def"],
  run: (context) => context.write("layout.def", defText(context.get("layout"))),
});
