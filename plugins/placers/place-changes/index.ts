import { placedDesignOf } from "scanloom/sdk/chains";
import { scanWireUm } from "scanloom/sdk/layout";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { reportSection } from "./messages.js";
import { updateLayout } from "./update-layout.js";

export default definePlugin({
  name: "place-changes",
  kind: "placer",
  summary: "Bring the layout in line with an edited netlist, moving only new and widened cells.",
  options: optionsOf({
    reach: {
      type: "number",
      minimum: 0,
      description:
        "How far, in row heights, a cell goes for a gap before its neighbours are shifted; by default any distance.",
    },
    interim: {
      type: "boolean",
      default: false,
      description: "Another `place-changes` follows: until then, broken routes serve as estimates.",
    },
  }),
  needs: ["netlist", "layout"],
  provides: ["layout"],
  run(context, { reach = Infinity, interim }) {
    const design = placedDesignOf(context);
    const { layout, warnings, brokenRoutes } = updateLayout(design, reach, interim);
    for (const warning of warnings) context.warn(warning);
    context.metrics(layout.changeTotals!);
    const architecture = context.find("architecture");
    if (architecture)
      context.metrics({ scanWireUm: scanWireUm({ ...design, layout }, architecture) });
    if (brokenRoutes.length > 0) {
      context.hooks.report.tap("place-changes", (sections) => {
        sections.push(reportSection(brokenRoutes));
      });
    }
    return { layout };
  },
});
