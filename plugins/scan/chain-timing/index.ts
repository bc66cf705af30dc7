import { CHAINER_OPTIONS, placedDesignOf } from "scanloom/sdk/chains";
import { exitPinsOf, scanStructureOf } from "scanloom/sdk/circuit";
import { manhattan, portSpotUm } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { cellOf, netAt, pinIndex } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import { analyse, cellDelaysIn, timedDesignOf } from "scanloom/sdk/timing";
import { tapFindersOf, type TapFinder } from "../safe-tap.js";
import { planFromNets, routingFor, scanSites } from "../taps.js";
import { withIdleScanCells } from "./trial.js";

/** The wire that a detour may take to save a buffer. */
const BUFFER_COST_UM = 40;
/** Cells move when they are widened, so a hop should be safe with room to spare. */
const CAUTION = 1.5;

export default definePlugin({
  name: "chain-timing",
  kind: "chainer",
  summary: "Make balanced chains that add the least wire to the output nets within their slacks.",
  options: CHAINER_OPTIONS,
  needs: ["netlist", "library", "layout", "selection", "timing"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  async run(context, options) {
    const selection = context.get("selection");
    const { elements } = selection;
    const { settings } = context.get("timing");
    const placed = placedDesignOf(context);
    const sites = scanSites(placed, routingFor(placed, selection), elements);
    const design = timedDesignOf(context, settings.testMode);
    const netlist = withIdleScanCells(design.netlist, design.library, elements);
    const finderOf = tapFindersOf(analyse({ ...design, netlist, unstitched: true }, settings));
    const outputs = elements.map(({ instance, outPin }) =>
      exitPinsOf(cellOf(netlist, instance))
        .filter((pin) => pin === (outPin ?? pin))
        .map((pin) => ({ pin, finder: finderOf(netAt(netlist, instance, pin), CAUTION) })),
    );
    const entryPf = elements.map(({ instance }) => {
      const cell = cellOf(netlist, instance);
      const { loadPf } = cellDelaysIn(design.library)(cell);
      const pin = pinIndex(cell, scanStructureOf(cell)?.links[0].inPin ?? "");
      return pin < 0 ? Math.max(...loadPf) : loadPf[2 * pin];
    });
    const costOf = (finder: TapFinder, target: Point, pinPf: number): number =>
      Math.min(
        finder.safest(target, pinPf)?.lengthUm ?? Infinity,
        BUFFER_COST_UM + manhattan(finder.driverUm, target),
      );
    const hop = (from: number, to: number): number =>
      outputs[from].length === 0
        ? manhattan(sites[from].entry, sites[to].entry)
        : outputs[from].reduce(
            (least, { finder }) => Math.min(least, costOf(finder, sites[to].entry, entryPf[to])),
            Infinity,
          );
    const scanPlan = await planFromNets(context, options, sites, hop, (from, to, scanOut) => {
      const target = sites[to]?.entry ?? portSpotUm(placed.layout, scanOut, sites[from].entry);
      const cost = ({ finder }: { finder: TapFinder }): number =>
        costOf(finder, target, entryPf[to] ?? 0);
      return outputs[from].toSorted((a, b) => cost(a) - cost(b))[0]?.pin;
    });
    return { scanPlan };
  },
});
