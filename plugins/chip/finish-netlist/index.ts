import { HardwareMaker } from "scanloom/sdk/hardware";
import { instanceCount, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { bufferAliases } from "./aliases.js";
import { Buffers } from "./buffers.js";
import { checkCells, checkPorts } from "./checks.js";
import { limitFanout } from "./fanout.js";
import { tieConstants } from "./ties.js";

const USUAL_FANOUT = 32;

export default definePlugin({
  name: "finish-netlist",
  kind: "inserter",
  summary:
    "Make what the run added fit for layout, with tie cells and buffers, and check its cells and ports.",
  options: optionsOf({
    maxFanout: {
      type: "integer",
      minimum: 2,
      description:
        "The most sinks on a net that the run adds, clocks aside; by default the library's limit, or 32.",
    },
    newPorts: {
      type: "boolean",
      default: true,
      description: "If false, a run that would add a port fails, and says what it needs.",
    },
    generic: {
      type: "boolean",
      default: true,
      description:
        "Let a given `maxFanout` hold for a design of built-in cells too, which synthesis will buffer anyway.",
    },
  }),
  needs: ["netlist", "library", "original"],
  uses: ["architecture"],
  provides: ["netlist"],
  preserves: ["architecture", "rules"],
  run(context, { maxFanout, newPorts, generic }) {
    const [original, library] = [context.get("original"), context.get("library")];
    const protocol = (context.find("architecture") ?? context.find("rules"))?.protocol;
    let netlist = context.get("netlist");
    checkPorts(original, netlist, protocol, newPorts).forEach(context.warn);
    let maker = new HardwareMaker(netlist, library);
    const isMapped = maker.cells.length > 0;
    const limit = maxFanout ?? library.maxFanout ?? USUAL_FANOUT;
    /** An edit that adds no cell leaves the netlist as it is, with all that was worked out for it. */
    function edit(change: (before: Netlist) => void): void {
      change(netlist);
      if (maker.editor.instanceCount === instanceCount(netlist)) return;
      netlist = maker.editor.finish();
      maker = new HardwareMaker(netlist, library);
    }

    if (isMapped) {
      edit((before) => tieConstants(original, before, maker, limit).forEach(context.warn));
      edit((before) => bufferAliases(original, before, new Buffers(maker)));
    }
    if (isMapped || (generic && maxFanout !== undefined)) {
      const [layout, geometry] = [context.find("layout"), context.find("geometry")];
      edit((before) => {
        const placed = layout && { netlist: before, layout, geometry };
        limitFanout(original, before, new Buffers(maker), {
          limit,
          clocks: protocol?.clocks ?? [],
          placed,
        });
      });
    }
    if (isMapped) checkCells(original, netlist, library);
    return { netlist };
  },
});
