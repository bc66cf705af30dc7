import { definePlugin } from "scanloom/sdk/plugin";
import { terminalName, terminalOf, timedDesignOf, withWantedSites } from "scanloom/sdk/timing";
import { Protector } from "./protect.js";

/** Each round is checked by a full analysis, and doubles the caution on the nets at fault. */
const ROUNDS = 5;

export default definePlugin({
  name: "tap-scan",
  kind: "inserter",
  summary: "Branch each scan wire off where it keeps the slacks, or else behind a new buffer.",
  needs: ["netlist", "library", "layout", "architecture", "timing"],
  provides: ["netlist", "layout", "scanTaps"],
  preserves: ["architecture"],
  writes: ["taps.tsv"],
  async run(context) {
    const { settings } = context.get("timing");
    const architecture = context.get("architecture");
    const design = { ...timedDesignOf(context, settings.testMode), layout: context.get("layout") };
    const protector = new Protector(design, architecture, settings);
    let best = protector.round();
    await context.progress(1, ROUNDS, "rounds");
    for (let round = 2; round <= ROUNDS && best.late.length > 0; round++) {
      const result = protector.round();
      if (result.late.length < best.late.length) best = result;
      await context.progress(round, ROUNDS, "rounds");
    }
    const { netlist, sites, taps, warning } = best;
    if (warning) context.warn(warning);
    context.metrics({ scanBuffers: sites.size });
    const scanTaps = Array.from(taps, ([sink, atUm]) => ({ ...terminalOf(netlist, sink), atUm }));
    const rows = scanTaps.map(
      (tap) =>
        `${terminalName(netlist, tap)}\t${tap.atUm.x.toFixed(3)}\t${tap.atUm.y.toFixed(3)}\n`,
    );
    await context.write("taps.tsv", ["pin\txUm\tyUm\n"].concat(rows));
    return { netlist, layout: withWantedSites(design.layout, sites), scanTaps };
  },
});
