import { connectionCosts, refuseForbidden, singleBits, trialFor } from "scanloom/sdk/chains";
import { namedCount, PORT_OPTIONS } from "scanloom/sdk/hardware";
import { mostOf } from "scanloom/sdk/math";
import { instanceCount } from "scanloom/sdk/netlist";
import { counted, definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { ForestPlanner } from "./plan.js";

const USUAL_INPUTS = 4;
/** Tested grouping generates tests several times over, which a larger design has to ask for. */
const MAXIMUM_CELLS_TESTED = 30_000;

export default definePlugin({
  name: "plan-forest",
  kind: "chainer",
  summary:
    "Group the flip-flops into scan trees, and their leaves into XOR trees, losing no fault.",
  options: optionsOf({
    scanInputs: {
      type: "integer",
      minimum: 1,
      description: `The number of trees; by default one for each pin named, or else ${USUAL_INPUTS}.`,
    },
    scanOutputs: {
      type: "integer",
      minimum: 1,
      description:
        "The number of XOR trees to aim for; by default one for each pin named, or else `scanInputs`.",
    },
    ...PORT_OPTIONS,
    levels: { type: "integer", minimum: 1, description: "The depth of the trees to aim for." },
    maxFanout: {
      type: "integer",
      minimum: 2,
      default: 8,
      description: "The most children that a flip-flop gets while its level has room.",
    },
    grouping: {
      enum: ["tested", "structural"],
      description: `Keep flip-flops apart where a fault would be lost, or wherever cones meet; by default the first up to ${MAXIMUM_CELLS_TESTED} cells.`,
    },
  }),
  needs: ["netlist", "library", "rules", "selection"],
  provides: ["forestPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const elements = singleBits(context, "a scan forest");
    const { scanInputs = namedCount(options.scanIn) ?? Math.min(USUAL_INPUTS, elements.length) } =
      options;
    if (scanInputs > elements.length) {
      throw new DftError("impossible-chains", {
        message: `${counted(scanInputs, "scan tree")} cannot be made from ${counted(elements.length, "flip-flop")}.`,
        hint: "Lower `scanInputs`.",
      });
    }
    const isSmall = instanceCount(context.get("netlist")) <= MAXIMUM_CELLS_TESTED;
    const request = {
      ...options,
      scanInputs,
      scanOutputs: options.scanOutputs ?? namedCount(options.scanOut) ?? scanInputs,
      trial: trialFor(context),
      costs: connectionCosts(context),
      tested: options.grouping ? options.grouping === "tested" : isSmall,
      resets: new Set(context.get("rules").protocol.resets.keys()),
    };
    const planner = new ForestPlanner(request, context);
    const { order, parent, paths, trees, groups, outputs } = await planner.plan();
    const chains = paths.map((path) => path.map((cell) => elements[cell]).reverse());
    refuseForbidden(context, { chains });
    const levels = mostOf(paths, (path) => path.length);
    const built = { levels, scanOutputs: outputs.length };
    for (const name of ["levels", "scanOutputs"] as const) {
      const [got, asked = Infinity] = [built[name], request[name]];
      if (got > asked)
        context.warn(`\`${name}\` is ${got}, not ${asked}, so that no fault is lost.`);
    }
    context.metrics({ scanInputs: trees, scanOutputs: outputs.length, groups, levels });
    const position = new Int32Array(order.length);
    order.forEach((cell, index) => (position[cell] = index));
    return {
      forestPlan: {
        elements: order.map((cell) => elements[cell]),
        parent: order.map((cell) => (parent[cell] < 0 ? parent[cell] : position[parent[cell]])),
        trees,
        outputs: outputs.map((members) => members.map((path) => position[paths[path][0]])),
      },
    };
  },
});
