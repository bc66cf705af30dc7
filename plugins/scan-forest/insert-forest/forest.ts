import {
  checkDistinct,
  fanOut,
  portNames,
  startInsertion,
  tracePaths,
  xorTree,
} from "scanloom/sdk/hardware";
import type { Insertion, InsertOptions, PlannedPath } from "scanloom/sdk/hardware";
import { groupBy } from "scanloom/sdk/math";
import { findPort, type Library, type Netlist } from "scanloom/sdk/netlist";
import type { Mode, Protocol } from "scanloom/sdk/test";
import type { ForestPlan } from "../forest-plan.js";

export function insertForest(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  { elements, parent, trees, outputs }: ForestPlan,
  options: InsertOptions & { readonly maxFanout: number },
): Insertion & { modes: Mode[] } {
  const inNames = portNames(options.scanIn, "scanIn", 0, trees);
  const outNames = portNames(options.scanOut, "scanOut", 0, outputs.length);
  checkDistinct(inNames.concat(outNames));
  const { maker, ports, scanEnable, stitcher, warnings } = startInsertion(
    original,
    library,
    protocol,
    options,
  );
  const scanIns = inNames.map((name) => ports.input(name, "scanIn"));
  const childrenOf = groupBy(parent.keys(), (cell) => parent[cell]);
  const netOf = new Int32Array(elements.length);
  for (const [source, children] of childrenOf) {
    const net = source < 0 ? ports.netOf(scanIns[~source]) : netOf[source];
    const instances = children.map((cell) => elements[cell].instance);
    fanOut(maker, net, instances, options.maxFanout).forEach((copy, index) => {
      const element = elements[children[index]];
      const entry = source < 0 ? copy : stitcher.lockup(elements[source], element, copy);
      netOf[children[index]] = stitcher.upright(element, entry);
    });
  }

  const paths = outputs.flatMap((leaves, output) => {
    const taps = leaves.map((leaf) => ({ net: netOf[leaf], near: elements[leaf].instance }));
    const sum = xorTree(maker, taps);
    const port = ports.output(outNames[output], "scanOut", sum, scanEnable);
    return leaves.map((leaf, index): PlannedPath => {
      const path = [];
      let cell = leaf;
      for (; cell >= 0; cell = parent[cell]) path.push(elements[cell]);
      return {
        name: `chain${output}_${index}`,
        scanIn: scanIns[~cell],
        elements: path.reverse(),
        end: netOf[leaf],
        port,
        through: leaves.length > 1 ? "xor" : undefined,
      };
    });
  });
  const netlist = maker.editor.finish();
  const scanOnly = [...new Set(paths.map(({ port }) => port))].filter(
    (port) => !findPort(original, port),
  );
  const architecture = tracePaths(netlist, ports.protocol, paths);
  const mode: Mode = {
    name: "forest",
    held: {},
    scanOnly,
    layers: [{ kind: "broadcast" }, { kind: "xor" }],
  };
  return { netlist, architecture, modes: [mode], warnings: warnings() };
}
