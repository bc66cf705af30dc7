/** Whether an input that is named as the scan enable also has work in normal operation. */
import {
  endpointsOf,
  inspect,
  logicModelOf,
  markFanout,
  scanStructureOf,
  traceChains,
} from "scanloom/sdk/circuit";
import { isRead } from "scanloom/sdk/hardware";
import { cellOf, findNet, netAt, portOf, type Netlist } from "scanloom/sdk/netlist";
import { chipPinsOf, withUses } from "scanloom/sdk/test";
import type { Settings } from "../scan-enables.js";

/** It reaches more than the test pins of clock gates. */
function reachesLogic(netlist: Netlist, port: string): boolean {
  const logic = logicModelOf(netlist);
  const marks = new Uint8Array(logic.circuit.size);
  marks[logic.ports[portOf(netlist, port).index].input] = 1;
  markFanout(logic.circuit, marks);
  for (const { instance, next } of logic.bits) {
    const testPin = cellOf(netlist, instance).clockGate?.testPin;
    if (testPin === undefined) continue;
    const own = logic.netGate[netAt(netlist, instance, testPin)];
    if (marks[own]) marks[next] = 0;
  }
  return endpointsOf(logic).some((gate) => marks[gate]);
}

/**
 * It is the design's own if, with test mode off, it switches scan cells or most flip-flops into chains.
 * A few flip-flops are more likely a shift register that normal operation steers.
 */
export function isSharedEnable(netlist: Netlist, port: string, settings: Settings): boolean {
  if (chipPinsOf(settings).outputEnables.has(port)) return true;
  // A spare pin of a chip that has a test mode may float, or be wired to anything.
  const hasMode = findNet(netlist, chipPinsOf(settings).testMode) !== undefined;
  if (!isRead(netlist, portOf(netlist, port)) || !reachesLogic(netlist, port)) return hasMode;
  const { protocol } = inspect(netlist, settings, () => false);
  const { cells } = traceChains(netlist, protocol);
  const logic = logicModelOf(netlist);
  const flipFlops = logic.bits.filter(({ kind }) => kind === "flip-flop").length;
  const isScan = cells.some(({ instance }) => scanStructureOf(cellOf(netlist, instance))?.declared);
  if (!isScan && 2 * cells.length <= flipFlops) return true;
  // Chains that the test mode gates are those of an earlier run on shared pins.
  const gated = withUses(protocol, [[port, { option: "scanEnable", shared: true }]]);
  return traceChains(netlist, gated).cells.length === cells.length;
}
