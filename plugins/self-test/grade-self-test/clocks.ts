/**
 * A flip-flop with a stuck clock pin keeps whatever it powered up with, so no simulation from an
 * unknown state shows it. But it then acts as if its output were stuck at 0, or at 1. If the program
 * detects both of those, it fails the chip either way.
 */
import { bitIndex, logicInShift, logicModelOf } from "scanloom/sdk/circuit";
import { groupBy } from "scanloom/sdk/math";
import { cellOf, instanceCount, netAt, OPEN, pinIndex, pinsOfNet } from "scanloom/sdk/netlist";
import { portBits, type Netlist } from "scanloom/sdk/netlist";
import { DETECTED, IMPLIED, siteOf, STUCK_AT, UNTESTABLE } from "scanloom/sdk/test";
import type { FaultList, Protocol } from "scanloom/sdk/test";
import { accessOf } from "../model/flip-flops.js";

/** `alone` has what the self-test detects, and `protocol` what it holds. */
export function withStoppedClocks(
  netlist: Netlist,
  protocol: Protocol,
  faults: FaultList,
  alone: FaultList,
): FaultList {
  if (faults.model !== STUCK_AT.name) return faults;
  const logic = logicModelOf(netlist);
  const { values } = logicInShift(logic, protocol);
  const faultsAt = groupBy([...faults.status.keys()], (fault) => siteOf(faults, fault));
  const portNets = new Set(portBits(netlist).map(({ net }) => net));
  const isRead = (net: number): boolean =>
    net !== OPEN && (portNets.has(net) || [...pinsOfNet(netlist, net)].length > 1);

  const implied = new Set<number>();
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    const cell = cellOf(netlist, instance);
    const bits = accessOf(cell);
    if (bits?.length !== 1) continue;
    const [{ clock, outputs }] = bits;
    // With two outputs in use, a stuck bit is no fault of a single pin.
    const read = outputs.filter(({ name }) => isRead(netAt(netlist, instance, name)));
    if (read.length !== 1) continue;
    // A set or reset still moves the bit, so both faults must show while those are off.
    const { clear, preset } = logic.bits[bitIndex(logic, instance, 0)];
    const controls = [clear, preset].filter((gate) => gate >= 0);
    if (controls.some((gate) => values[gate] !== 0)) continue;
    const { status } = controls.length > 0 ? alone : faults;
    const [onOutput, onClock] = [read[0], clock].map(
      ({ name }) => faultsAt.get(netlist.pinStart[instance] + pinIndex(cell, name)) ?? [],
    );
    if (onOutput.length > 0 && onOutput.every((fault) => status[fault] === DETECTED))
      for (const fault of onClock) implied.add(faults.faultClass[fault]);
  }
  const status = faults.status.map((own, fault) =>
    own > UNTESTABLE && implied.has(faults.faultClass[fault]) ? IMPLIED : own,
  );
  return { ...faults, status };
}
