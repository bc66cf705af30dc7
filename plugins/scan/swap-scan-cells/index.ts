import {
  HardwareMaker,
  SCAN_CELLS_OPTION,
  ScanCellSwapper,
  widthWarning,
} from "scanloom/sdk/hardware";
import { fitsBetweenFixed } from "scanloom/sdk/layout";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "swap-scan-cells",
  kind: "inserter",
  summary: "Swap in idle scan flip-flops, so that they can be placed before they are ordered.",
  options: optionsOf({ scanCells: SCAN_CELLS_OPTION }),
  needs: ["netlist", "library", "selection"],
  provides: ["netlist"],
  preserves: ["rules", "selection"],
  run(context, { scanCells }) {
    const original = context.get("netlist");
    const maker = new HardwareMaker(original, context.get("library"));
    const fits = fitsBetweenFixed(original, context.find("layout"), context.find("geometry"));
    const swapper = new ScanCellSwapper(maker, scanCells, fits);
    for (const { instance } of context.get("selection").elements) swapper.swapIdle(instance);
    const warning = widthWarning(swapper.narrowed, "narrower scan cells");
    if (warning) context.warn(warning);
    return { netlist: maker.editor.finish() };
  },
});
