import { isLayered } from "scanloom/sdk/atpg";
import { traceChains } from "scanloom/sdk/circuit";
import { findPort } from "scanloom/sdk/netlist";
import { definePlugin, DftError } from "scanloom/sdk/plugin";
import { chainMetrics, chainsOf, directChains } from "scanloom/sdk/test";

export default definePlugin({
  name: "retrace-chains",
  kind: "checker",
  summary: "Follow the chains again after an edit, and fail if one no longer shifts. Runs unasked.",
  needs: ["netlist", "architecture"],
  provides: ["architecture"],
  run(context) {
    const old = context.get("architecture");
    const chains = chainsOf(old);
    // No trace leads through layers. The driver checks such chains by loading them.
    if (chains.length === 0 || directChains(old).length < chains.length || isLayered(context))
      return { architecture: old };

    const netlist = context.get("netlist");
    const ports = chains.flatMap(({ scanOut }) => (findPort(netlist, scanOut) ? scanOut : []));
    const traced = traceChains(netlist, old.protocol, ports);
    const lost = chains.find(({ scanOut }) => !traced.outputs.some(({ port }) => port === scanOut));
    if (lost) {
      throw new DftError("broken-chain", {
        message: `an edit of the design broke ${lost.name}, from ${lost.scanIn} to ${lost.scanOut}.`,
        hint: "Make the edit before the chains are built.",
      });
    }
    const kinds = new Map(old.cells.map(({ instance, kind }) => [instance, kind]));
    const architecture = {
      ...old,
      cells: traced.cells.map((cell) => ({ ...cell, kind: kinds.get(cell.instance) ?? cell.kind })),
      outputs: traced.outputs.map((output, index) => ({ ...output, name: chains[index].name })),
    };
    context.metrics(chainMetrics(architecture));
    return { architecture };
  },
});
