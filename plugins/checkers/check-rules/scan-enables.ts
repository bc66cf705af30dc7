import {
  inspect,
  logicModelOf,
  logicUnder,
  scanStructureOf,
  testerPorts,
  traceChains,
} from "scanloom/sdk/circuit";
import { cellOf, OPEN, pinIndex, type Bit, type Netlist } from "scanloom/sdk/netlist";
import type { Protocol } from "scanloom/sdk/test";

/**
 * Adds to the known scan enables the ports that switch the design's scan cells, provided that they
 * form chains: synthesis also uses scan cells as plain multiplexed flip-flops.
 */
export function findScanEnables(
  netlist: Netlist,
  known: Omit<Protocol, "resets">,
): ReadonlyMap<string, Bit> {
  if (!netlist.cells.some(scanStructureOf)) return known.scanEnables;
  const logic = logicModelOf(netlist);
  const { source, inverted } = logicUnder(logic, new Map());
  const scanEnables = new Map(known.scanEnables);
  for (const { instance } of logic.bits) {
    const cell = cellOf(netlist, instance);
    const structure = scanStructureOf(cell);
    const net = structure
      ? netlist.pinNet[netlist.pinStart[instance] + pinIndex(cell, structure.enablePin)]
      : OPEN;
    const port = net === OPEN ? undefined : testerPorts(logic).get(source[logic.netGate[net]]);
    if (port !== undefined)
      scanEnables.set(port, (structure!.enableLevel ^ inverted[logic.netGate[net]]) as Bit);
  }
  const constants = new Map([...known.constants].filter(([port]) => !scanEnables.has(port)));
  const { protocol } = inspect(netlist, { ...known, constants, scanEnables }, () => false);
  return traceChains(netlist, protocol).cells.length > 0 ? scanEnables : known.scanEnables;
}
