import { definePlugin } from "scanloom/sdk/plugin";
import {
  scanHopsOf,
  terminalName,
  terminalOf,
  timedDesignOf,
  withWantedSites,
} from "scanloom/sdk/timing";
import { protectTiming, ROUNDS } from "./protect.js";
import type { Protection } from "./protect.js";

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
    const hops = scanHopsOf(design.netlist, architecture);
    const rounds: Protection[] = [];
    for (const result of protectTiming(design, architecture, hops, settings))
      await context.progress(rounds.push(result), ROUNDS, "rounds");
    const { netlist, sites, taps, warning } = rounds.at(-1)!;
    if (warning) context.warn(warning);
    context.metrics({
      scanBuffers: sites.size,
    });
    const scanTaps = Array.from(taps, ([sink, atUm]) => ({ ...terminalOf(netlist, sink), atUm }));
    const rows = scanTaps.map(
      (tap) =>
        `${terminalName(netlist, tap)}\t${tap.atUm.x.toFixed(3)}\t${tap.atUm.y.toFixed(3)}\n`,
    );
    await context.write("taps.tsv", ["pin\txUm\tyUm\n"].concat(rows));
    return { netlist, layout: withWantedSites(design.layout, sites), scanTaps };
  },
});
