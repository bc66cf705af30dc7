import { placedDesignOf } from "scanloom/sdk/chains";
import { halfPerimeterUm, roundedToNm } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";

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
