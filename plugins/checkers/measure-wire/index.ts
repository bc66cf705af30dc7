import { placedDesignOf } from "../../../core/chainer.js";
import { halfPerimeterUm, roundedToNm } from "../../../core/compute/placement/wirelength.js";
import { definePlugin } from "../../../core/engine/plugin.js";

export default definePlugin({
  name: "measure-wire",
  kind: "checker",
  summary:
    "Measure the design's wire by half perimeters; a second such step gives what the test added.",
  needs: ["netlist", "layout"],
  run(context) {
    const lengthUm = halfPerimeterUm(placedDesignOf(context));
    const { designWireUm } = context.result().metrics;
    context.metrics(
      designWireUm === undefined
        ? { designWireUm: lengthUm }
        : { testWireUm: roundedToNm(lengthUm - designWireUm) },
    );
  },
});
