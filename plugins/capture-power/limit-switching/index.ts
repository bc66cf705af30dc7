import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { modelsIn } from "scanloom/sdk/test";
import { Launches } from "../launches.js";
import { quietLimit } from "./quiet-fill.js";

export default definePlugin({
  name: "limit-switching",
  kind: "generator",
  summary: "Keep the launch of every at-speed pattern from switching too many flip-flops.",
  options: optionsOf({
    maxSwitching: {
      type: "number",
      exclusiveMinimum: 0,
      maximum: 100,
      description:
        "The most scan flip-flops that a launch may change, in percent; 100 only measures it.",
    },
  }),
  needs: ["faultModel"],
  provides: ["switchingLimit"],
  run(context, { maxSwitching = 100 }) {
    if (!modelsIn(context.get("faultModel")).some(({ atSpeed }) => atSpeed))
      throw new DftError("bad-option", {
        message: "`maxSwitching` limits patterns that run at speed, and this run makes none.",
        hint: "Add `transition` to `faultModel`.",
      });
    context.hooks.limitPatterns.tap("limit-switching", (model) => {
      if (model.launch === "none" || maxSwitching === 100) return undefined;
      const launches = new Launches(model);
      return quietLimit(launches, (maxSwitching / 100) * launches.columns.length);
    });
    return { switchingLimit: maxSwitching };
  },
});
