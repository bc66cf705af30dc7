import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import { buildCycleModel } from "scanloom/sdk/circuit";
import { instancePath } from "scanloom/sdk/netlist";
import { definePlugin, listSome } from "scanloom/sdk/plugin";
import { cycleCount, stuckAtOnly } from "scanloom/sdk/test";
import { generateSequences } from "./generate.js";

export default definePlugin({
  name: "generate-sequences",
  kind: "generator",
  summary: "Build the test program of a partial-scan or free-scan design, from time frames.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      effort: EFFORT_OPTION,
      maxFrames: {
        type: "integer",
        minimum: 1,
        maximum: 1024,
        description:
          "The most clocks in a searched test of a kernel with loops; by default by effort.",
      },
    },
  },
  needs: ["netlist", "architecture", "partialScan"],
  uses: ["begunProgram"],
  provides: ["program", "faults"],
  decides: ["patterns", "test program"],
  refuses: {
    ...stuckAtOnly("makes sequential tests only for stuck-at faults"),
    modes: "loads only plain chains",
  },
  async run(context, options) {
    const architecture = context.get("architecture");
    const model = buildCycleModel(context.get("netlist"), architecture.protocol);
    const { program, faults, patterns, chainTestCycles, unknown } = await generateSequences(
      model,
      architecture,
      context.get("partialScan"),
      { ...options, begun: context.find("begunProgram"), fillHook: context.hooks.fillPattern },
      context,
    );
    if (unknown.length > 0) {
      const names = unknown.map((instance) => instancePath(model.logic.netlist, instance));
      context.warn(
        `the test leaves unscanned flip-flops unknown, which costs coverage: ${listSome(names, 3)}. Name them in \`include\`, or use \`method=self-loops\`.`,
      );
    }
    context.metrics({ patterns, chainTestCycles, testCycles: cycleCount(program) });
    return { program, faults };
  },
});
