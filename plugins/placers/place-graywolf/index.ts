import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { middlePositions } from "../placement/global-problem.js";
import { FLOORPLAN_OPTIONS, placeNetlist } from "../placement/placer.js";
import { cellText, isTrivial, parameterText, readPlacement } from "./files.js";

export default definePlugin({
  name: "place-graywolf",
  kind: "placer",
  summary: "Make a floorplan for a bare netlist and have graywolf place its cells.",
  options: optionsOf(FLOORPLAN_OPTIONS),
  needs: ["netlist"],
  provides: ["layout", "geometry"],
  tools: () => [
    { command: "graywolf", hint: "Install the package graywolf, or set `placer=rows`." },
  ],
  run: (context, options) =>
    placeNetlist(context, options, async (problem) => {
      if (isTrivial(problem)) return middlePositions(problem);
      const cwd = await context.scratchFolder();
      await writeFile(join(cwd, "design.cel"), cellText(problem));
      await writeFile(join(cwd, "design.par"), parameterText(problem, context.seed));
      const { output } = await context.runTool("graywolf", ["-n", "design"], { cwd });
      // A missing file is reported like an incomplete one, with graywolf's last words.
      const placement = await readFile(join(cwd, "design.pl1"), "utf8").catch(() => "");
      return readPlacement(problem, placement, output);
    }),
});
