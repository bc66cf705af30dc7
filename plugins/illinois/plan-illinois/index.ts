import { connectionCosts, refuseForbidden, singleBits, trialFor } from "scanloom/sdk/chains";
import { doubtfulOutputs } from "scanloom/sdk/circuit";
import { PORT_OPTIONS } from "scanloom/sdk/hardware";
import { MAXIMUM_DEGREE } from "scanloom/sdk/math";
import { counted, definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { planSegments } from "./plan.js";
import { Wiring } from "./wiring.js";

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
      description: "Cut the die into regions or strips, or into rings around its origin.",
    },
    order: {
      enum: ["wirelength", "power"],
      default: "wirelength",
      description: "What the order of the depths follows.",
    },
    wireBudget: {
      type: "number",
      minimum: 1,
      default: 1.25,
      description: "The most scan wire, as a multiple of that of as many plain chains.",
    },
    ...PORT_OPTIONS,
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
    const wiring = new Wiring(context, options, trial.model.architecture!);
    const plainUm = await wiring.plainLengthUm(count);
    const request = {
      ...options,
      segments: count,
      trial,
      wiring,
      plainUm,
      costs: connectionCosts(context),
    };
    const { segments: planned, leastUm } = await planSegments(request, context);
    if (leastUm > options.wireBudget * plainUm && plainUm > 0)
      context.warn(
        `\`wireBudget\` cannot be met: the shortest segments found take ${(leastUm / plainUm).toFixed(2)} times the wire of ${count} plain chains, and the budget counts from them instead. Fewer \`segments\` need less.`,
      );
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
