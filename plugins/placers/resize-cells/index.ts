import { scanStructureOf } from "scanloom/sdk/circuit";
import { HardwareMaker, SCAN_CELLS_OPTION } from "scanloom/sdk/hardware";
import { placedComponent } from "scanloom/sdk/layout";
import { cellOf, instancePath } from "scanloom/sdk/netlist";
import { counted, definePlugin, listSome, optionsOf, wildcardMatcher } from "scanloom/sdk/plugin";
import { timedDesignOf } from "scanloom/sdk/timing";
import { applyChanges } from "../place-changes/apply.js";
import { REACH, Resizer, type SizedDesign } from "./resizer.js";
import { sizesAmong } from "./sizes.js";

export default definePlugin({
  name: "resize-cells",
  kind: "placer",
  summary: "Win back the slack that scan took, with other drive strengths of the same cells.",
  options: optionsOf({
    scanCells: SCAN_CELLS_OPTION,
    rounds: {
      type: "integer",
      minimum: 0,
      default: 24,
      description: "The most trials, each with a full timing analysis.",
    },
  }),
  needs: ["netlist", "library", "layout", "architecture", "timing"],
  provides: ["netlist", "layout"],
  preserves: ["architecture"],
  async run(context, { scanCells, rounds }) {
    const timing = context.get("timing");
    const timed = timedDesignOf(context, timing.settings.testMode);
    const design: SizedDesign = { ...timed, layout: context.get("layout") };
    const { netlist, library, layout, geometry } = design;
    const isScanCell = wildcardMatcher(scanCells);
    const usable = new HardwareMaker(netlist, library).cells.filter(
      (cell) =>
        geometry?.macros.has(cell.name) && (isScanCell(cell.name) || !scanStructureOf(cell)),
    );
    const sizesOf = sizesAmong(usable);
    const resizer = new Resizer(design, timing, (instance, cell) =>
      placedComponent(layout, instance)?.status === "PLACED" ? sizesOf(cell) : [],
    );
    for (let round = 1; round <= rounds && resizer.round(); round++)
      await context.progress(round, rounds, "rounds");

    const resized = resizer.best.analysis.design.netlist;
    const changed = [...resizer.best.cells.keys()];
    context.metrics({ resizedCells: changed.length });
    if (changed.length === 0) return { netlist, layout };
    const rows = changed.map((instance) => [
      instancePath(netlist, instance),
      ...[netlist, resized].map((each) => cellOf(each, instance).name),
    ]);
    const names = listSome(
      rows.map(([name]) => name),
      3,
    );
    context.warn(
      `resized ${counted(changed.length, "cell")} to win back slack: ${names}; \`resize=false\` keeps them as they are.`,
    );
    const table = { columns: ["Instance", "Was", "Is"], rows };
    const section = { title: "Resized cells", text: "They win back slack that scan took.", table };
    context.hooks.report.tap("resize-cells", (sections) => void sections.push(section));
    return {
      netlist: resized,
      layout: applyChanges(context, { ...design, netlist: resized }, REACH),
    };
  },
});
