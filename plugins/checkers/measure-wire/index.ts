import { placedDesignOf } from "scanloom/sdk/chains";
import { halfPerimeterUm, roundedToNm } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "measure-wire",
  kind: "checker",
  summary:
    "Measure the design's wire by half perimeters; a second such step gives what the test added.",
  needs: ["netlist", "layout"],
  provides: ["designWire"],
  run(context) {
    const lengthUm = halfPerimeterUm(placedDesignOf(context));
    const first = context.find("designWire");
    context.metrics(
      first ? { testWireUm: roundedToNm(lengthUm - first.lengthUm) } : { designWireUm: lengthUm },
    );
    return { designWire: first ?? { lengthUm } };
  },
});
