import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { stuckAtOnly } from "scanloom/sdk/test";
import { generateSequences } from "./generate.js";

export default definePlugin({
  name: "generate-sequences",
  kind: "generator",
  summary: "Build the test program of a partial-scan or free-scan design, from time frames.",
  options: optionsOf({
    effort: EFFORT_OPTION,
    maxFrames: {
      type: "integer",
      minimum: 1,
      maximum: 1024,
      description:
        "The most clocks in a searched test of a kernel with loops; by default by effort.",
    },
  }),
  needs: ["netlist", "architecture", "partialScan"],
  uses: ["begunProgram"],
  provides: ["program", "faults"],
  decides: ["patterns", "test program"],
  refuses: {
    ...stuckAtOnly("makes sequential tests only for stuck-at faults"),
    modes: "loads only plain chains",
  },
  run: (context, { effort, maxFrames }) => generateSequences(context, effort, maxFrames),
});
