import { modelledArchitecture } from "scanloom/sdk/atpg";
import { buildTestModel } from "scanloom/sdk/circuit";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { freeClocksOf, LAUNCH_OPTION, modelsIn, STUCK_AT } from "scanloom/sdk/test";
import { TRANSITION } from "../transition.js";

export default definePlugin({
  name: "model-test",
  kind: "generator",
  summary:
    "List and collapse the faults, and model one test of the design as a combinational circuit.",
  options: optionsOf({
    faultModel: {
      enum: ["stuck-at", "transition"],
      description:
        "Replaces the fault model of the flow, which is stuck-at unless a step chose another.",
    },
    launch: LAUNCH_OPTION,
  }),
  needs: ["netlist", "architecture"],
  uses: ["modes", "faultModel"],
  provides: ["testModel"],
  traits: ({ faultModel }) => (faultModel === "transition" ? ["at-speed faults"] : []),
  run(context, { faultModel: name, launch }) {
    const architecture = modelledArchitecture(context);
    const faultModel =
      [STUCK_AT, { ...TRANSITION, constraints: context.find("constraints") }].find(
        (each) => each.name === name,
      ) ?? context.find("faultModel");
    const shifts =
      launch === "shift" && modelsIn(faultModel ?? STUCK_AT).some(({ atSpeed }) => atSpeed);
    if (shifts && freeClocksOf(architecture.protocol).length > 0) {
      throw new DftError("bad-option", {
        message:
          "a clock controller cannot launch on shift: the tester does not know when its pulses come.",
        hint: "Set `launch` to `capture`.",
      });
    }
    if (shifts && architecture.cells.length === 0) {
      const message = "launch on shift needs scan chains, and the design has none.";
      throw new DftError("no-chains", {
        message,
        hint: "Use the `scan` recipe, or set `launch` to `capture`.",
      });
    }
    return {
      testModel: buildTestModel(context.get("netlist"), architecture, faultModel, launch),
    };
  },
});
