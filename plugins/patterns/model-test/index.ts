import { buildTestModel } from "scanloom/sdk/circuit";
import { definePlugin, DftError } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "model-test",
  kind: "generator",
  summary:
    "List and collapse the faults, and model one test of the design as a combinational circuit.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      faultModel: {
        enum: ["stuck-at", "transition"],
        default: "stuck-at",
        description: "The faults to test for.",
      },
      launch: {
        enum: ["capture", "shift"],
        default: "capture",
        description: "What launches a transition: a capture pulse, or the last shift.",
      },
    },
  },
  needs: ["netlist", "architecture"],
  provides: ["testModel"],
  run(context, { faultModel, launch }) {
    const architecture = context.get("architecture");
    if (faultModel === "transition" && launch === "shift" && architecture.cells.length === 0) {
      const message = "launch on shift needs scan chains, and the design has none.";
      throw new DftError("no-chains", {
        message,
        hint: "Use the `scan` recipe, or set `launch` to `capture`.",
      });
    }
    return {
      testModel: buildTestModel(
        context.get("netlist"),
        architecture,
        faultModel === "stuck-at" ? "none" : launch,
      ),
    };
  },
});
