import { fitsBetweenFixed } from "../../../core/compute/placement/floor.js";
import { PORT_OPTIONS } from "../../../core/compute/scan/port-names.js";
import { SCAN_CELLS_OPTION } from "../../../core/compute/scan/swap-cells.js";
import { definePlugin } from "../../../core/engine/plugin.js";
import type { StepContext } from "../../../core/engine/plugin.js";
import { DftError } from "../../../core/errors.js";
import { chainMetrics } from "../../../core/model/architecture.js";
import { additionMetrics } from "../../../core/model/additions.js";
import { insertScan } from "../../../core/compute/scan/insert-chains.js";

/** A plan may come from anyone's chainer, so it is checked against the selection and the hooks. */
function checkPlan(context: StepContext<"selection" | "scanPlan">): void {
  const fail = (message: string): never => {
    throw new DftError("bad-scan-plan", {
      message,
      hint: "Use another chainer, or correct this one.",
    });
  };
  const waiting = new Map(
    context.get("selection").elements.map((element) => [element.instance, element]),
  );
  const { priceConnection } = context.hooks;
  for (const chain of context.get("scanPlan").chains) {
    if (chain.length === 0) fail("the scan plan has an empty chain.");
    chain.forEach((element, position) => {
      if (!waiting.delete(element.instance))
        fail(`${element.name} is planned twice, or was not selected.`);
      if (
        position > 0 &&
        priceConnection.isUsed() &&
        priceConnection.call(0, chain[position - 1], element) === Infinity
      ) {
        fail(
          `the scan plan connects ${chain[position - 1].name} to ${element.name}, which a plugin forbids.`,
        );
      }
    });
  }
  for (const element of waiting.values())
    fail(`${element.name} was selected, but is on no planned chain.`);
}

export default definePlugin({
  name: "insert-scan",
  kind: "inserter",
  summary: "Swap in scan flip-flops or add multiplexers, and connect the planned chains.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      scanEnable: {
        type: "string",
        default: "scan_enable",
        description: "The port that is 1 during shift.",
      },
      ...PORT_OPTIONS,
      scanCells: SCAN_CELLS_OPTION,
    },
  },
  needs: ["netlist", "library", "rules", "selection", "scanPlan"],
  provides: ["netlist", "architecture"],
  run(context, options) {
    checkPlan(context);
    const original = context.get("netlist");
    const { protocol } = context.get("rules");
    const { netlist, architecture, warnings } = insertScan(
      original,
      context.get("library"),
      protocol,
      context.get("scanPlan"),
      {
        ...options,
        fits: fitsBetweenFixed(original, context.find("layout"), context.find("geometry")),
      },
    );
    for (const warning of warnings) context.warn(warning);
    context.metrics({
      ...chainMetrics(architecture),
      ...additionMetrics(original, netlist, context.result().metrics),
    });
    return { netlist, architecture };
  },
});
