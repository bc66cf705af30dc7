import { definePlugin } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "keep-original",
  kind: "checker",
  summary: "Remember the design as it stands, so that later steps can tell what the run adds.",
  needs: ["netlist"],
  provides: ["original"],
  run: (context) => ({ original: context.get("netlist") }),
});
