import { scanWireUm } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";
import { reportSection, warningsOf } from "./messages.js";
import { updateLayout } from "./update-layout.js";

export default definePlugin({
  name: "place-changes",
  kind: "placer",
  summary: "Bring the layout in line with an edited netlist, moving only new and widened cells.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      reach: {
        type: "number",
        minimum: 0,
        description:
          "How far, in row heights, a cell goes for a gap before its neighbours are shifted; by default any distance.",
      },
      interim: {
        type: "boolean",
        default: false,
        description:
          "Another `place-changes` follows: until then, broken routes serve as estimates.",
      },
    },
  },
  needs: ["netlist", "layout"],
  provides: ["layout"],
  run(context, { reach = Infinity, interim }) {
    const netlist = context.get("netlist");
    const geometry = context.find("geometry");
    const update = updateLayout(
      { netlist, layout: context.get("layout"), geometry },
      reach,
      interim,
    );
    const { layout } = update;
    const { warnings, metrics: soFar } = context.result();
    for (const warning of warningsOf(update, geometry)) {
      if (!warnings.some((given) => given.endsWith(warning))) context.warn(warning);
    }
    const counts = {
      addedCells: update.addedCells,
      widenedCells: update.widenedCells,
      shiftedCells: update.shiftedCells,
      unplacedCells: update.unplacedCells.length,
      removedFillers: update.removedFillers,
      removedRoutes: update.brokenRoutes.length,
    };
    // A flow that edits the netlist twice runs this step twice.
    for (const [key, count] of Object.entries(counts))
      context.metrics({ [key]: count + (soFar[key] ?? 0) });
    context.metrics({ farthestMoveUm: Math.max(update.farthestMoveUm, soFar.farthestMoveUm ?? 0) });
    const architecture = context.find("architecture");
    if (architecture) {
      context.metrics({ scanWireUm: scanWireUm({ netlist, layout, geometry }, architecture) });
    }
    if (update.brokenRoutes.length > 0) {
      context.hooks.report.tap("place-changes", (sections) => {
        sections.push(reportSection(update));
      });
    }
    return { layout };
  },
});
