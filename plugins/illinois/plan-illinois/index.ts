import { connectionCosts, refuseForbidden, singleBits, trialFor } from "scanloom/sdk/chains";
import { doubtfulOutputs } from "scanloom/sdk/circuit";
import { MAXIMUM_DEGREE } from "scanloom/sdk/math";
import { counted, definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { planSegments } from "./plan.js";

const USUAL_SEGMENTS = 6;

export default definePlugin({
  name: "plan-illinois",
  kind: "chainer",
  summary: "Cut the flip-flops into segments by place, and align those that can share a bit.",
  options: optionsOf({
    segments: {
      type: "integer",
      minimum: 2,
      maximum: MAXIMUM_DEGREE,
      description: `The number of segments; by default ${USUAL_SEGMENTS}.`,
    },
    partition: {
      enum: ["regions", "rings"],
      default: "regions",
      description: "Cut the die into compact regions, or into rings around its origin.",
    },
    order: {
      enum: ["wirelength", "power"],
      default: "wirelength",
      description: "What the order of the depths follows.",
    },
  }),
  needs: ["netlist", "library", "layout", "rules", "selection"],
  provides: ["segmentPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const elements = singleBits(context, "Illinois scan");
    const { segments: count = Math.max(2, Math.min(USUAL_SEGMENTS, elements.length)) } = options;
    if (count > elements.length) {
      throw new DftError("impossible-chains", {
        message: `${count} segments cannot be made from ${counted(elements.length, "flip-flop")}.`,
        hint: elements.length > 1 ? "Lower `segments`." : "Use the `scan` recipe.",
      });
    }
    const trial = trialFor(context);
    const request = { ...options, segments: count, trial, costs: connectionCosts(context) };
    const planned = await planSegments(request, context);
    const segments = planned.map((cells) => cells.map((cell) => elements[cell]));
    refuseForbidden(context, { chains: [segments.flat()] });
    const doubtful = doubtfulOutputs(trial.model.problem);
    const masked = [...planned.keys()].filter((segment) =>
      planned[segment].some((cell) => doubtful[trial.outputColumns[cell][0]]),
    );
    context.metrics({ segments: count, maskedSegments: masked.length });
    return { segmentPlan: { segments, masked } };
  },
});
