import { scanWireUm, type Layout, type PlacedDesign } from "scanloom/sdk/layout";
import type { StepContext } from "scanloom/sdk/plugin";
import { reportSection } from "./messages.js";
import { updateLayout } from "./update-layout.js";

/** Updates the layout, with the warnings, the metrics and the report's list of broken routes. */
export function applyChanges(
  context: StepContext<"netlist" | "layout">,
  design: PlacedDesign,
  reachRows: number,
  interim = false,
): Layout {
  const { layout, warnings, brokenRoutes } = updateLayout(design, reachRows, interim);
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
  return layout;
}
