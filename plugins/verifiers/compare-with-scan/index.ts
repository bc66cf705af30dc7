import { cellOf, connectivityOf, instanceCount, portOf, totalArea } from "scanloom/sdk/netlist";
import { counted, definePlugin, optionsOf, type Artifacts } from "scanloom/sdk/plugin";
import type { Program } from "scanloom/sdk/test";

/** The plain chains that the program's scan pins could serve. */
function chainsForPins({ steps }: Program): number {
  const shifts = steps.filter((step) => step.kind === "shift");
  const inputs = new Set(shifts.flatMap(({ loads }) => loads.map(({ pin }) => pin)));
  const outputs = new Set(shifts.flatMap(({ unloads }) => unloads.map(({ pin }) => pin)));
  return Math.max(1, Math.floor((inputs.size + outputs.size) / 2));
}

/** What each further chain of plain scan costs: the buffer before its output, if the first has one. */
function outputBufferArea({ original, netlist, test }: Artifacts["baseline"]): number {
  const port = test?.architecture.outputs.at(-1)?.port;
  const { driverPin, pinInstance } = connectivityOf(netlist);
  const driver = port === undefined ? -1 : pinInstance[driverPin[portOf(netlist, port).net]];
  return driver >= instanceCount(original) ? cellOf(netlist, driver).area : 0;
}

export default definePlugin({
  name: "compare-with-scan",
  kind: "verifier",
  summary:
    "Say so if a method does worse than plain scan on the measure that it is meant to lower.",
  options: optionsOf({
    measure: {
      enum: ["cycles", "area"],
      default: "cycles",
      description: "The test's length against plain chains on as many pins, or the added area.",
    },
  }),
  needs: ["baseline", "netlist", "program"],
  run(context, { measure }) {
    const { netlist, cycles: oneChain, test } = context.get("baseline");
    const loads = (test?.patterns.patterns.length ?? 0) + 1;
    const bits = test?.architecture.cells.filter(({ kind }) => kind !== "lockup").length ?? 0;
    const { testCycles, chainTestCycles = 0, addedArea: area = 0 } = context.result().metrics;
    const chains = chainsForPins(context.get("program"));
    const plainScanCycles = oneChain - loads * (bits - Math.ceil(bits / chains));
    const beyond =
      totalArea(context.get("netlist")) -
      totalArea(netlist) -
      (chains - 1) * outputBufferArea(context.get("baseline"));
    const plainScanArea = Number((area - beyond).toFixed(3));
    context.metrics({ plainScanCycles, plainScanArea });

    const cycles = testCycles - chainTestCycles;
    const plain = `plain scan on ${counted(chains, "chain")}`;
    if (measure === "cycles" && cycles > plainScanCycles) {
      context.warn(
        `this is worse than ${plain}: ${cycles} cycles against ${plainScanCycles}, both without the chain test. The \`scan\` recipe suits this design better.`,
      );
    } else if (measure === "area" && area >= plainScanArea && bits > 0) {
      context.warn(
        `this is ${area > plainScanArea ? "worse" : "no better"} than ${plain}: it adds an area of ${area} against ${plainScanArea}. The \`scan\` recipe suits this design better.`,
      );
    }
  },
});
