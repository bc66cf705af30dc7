/** Makes what a run has added fit for layout. A trial that is to match the real result takes it too. */
import type { ArtifactReader } from "../engine/plugin.js";
import { bufferAliases } from "../hardware/finish/aliases.js";
import { Buffers, hasBuffer } from "../hardware/finish/buffers.js";
import { limitFanout } from "../hardware/finish/fanout.js";
import { tieConstants } from "../hardware/finish/ties.js";
import { HardwareMaker } from "../hardware/hardware-maker.js";
import { instanceCount, type Netlist } from "../model/netlist.js";
import type { Protocol } from "../model/test-rules.js";
import { centresUm } from "../physical/placed-elements.js";

const USUAL_FANOUT = 32;

/** The option `maxFanout`. */
export const MAX_FANOUT_OPTION = {
  type: "integer",
  minimum: 2,
  description:
    "The most sinks on a net that the run adds, clocks aside; by default the library's limit, or 32.",
} as const;

/**
 * The design with tie cells and buffers for all that it has beyond the artifact `original`; without
 * that, as it is. One of built-in cells, which synthesis will buffer anyway, gets only those for `maxFanout`.
 */
export function finishedNetlist(
  artifacts: ArtifactReader<"library">,
  given: Netlist,
  protocol: Protocol | undefined,
  maxFanout?: number,
): { netlist: Netlist; warnings: string[] } {
  const [original, library] = [artifacts.find("original"), artifacts.get("library")];
  let [netlist, warnings] = [given, [] as string[]];
  if (!original) return { netlist, warnings };
  let maker = new HardwareMaker(netlist, library);
  /** An edit that adds no cell leaves the netlist as it is, with all that was worked out for it. */
  function commit(): void {
    if (maker.editor.instanceCount === instanceCount(netlist)) return;
    netlist = maker.editor.finish();
    maker = new HardwareMaker(netlist, library);
  }

  const limit = maxFanout ?? library.maxFanout ?? USUAL_FANOUT;
  if (maker.cells.length > 0) {
    warnings = tieConstants(original, netlist, maker, limit);
    commit();
    // A library without a buffer is only a part of what layout will have, so the `assign` stays.
    if (hasBuffer(library)) bufferAliases(original, netlist, new Buffers(maker));
    commit();
  } else if (maxFanout === undefined) return { netlist, warnings };

  const layout = artifacts.find("layout");
  const placed = layout && { netlist, layout, geometry: artifacts.find("geometry") };
  limitFanout(original, netlist, new Buffers(maker), {
    limit,
    clocks: protocol?.clocks ?? [],
    positionsOf: placed && ((pins) => centresUm(placed, pins)),
  });
  commit();
  return { netlist, warnings };
}
