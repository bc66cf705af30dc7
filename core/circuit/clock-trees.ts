/** The clock trees that start inside the design, behind a controller. */
import { chipPinsOf } from "../model/chip-pins.js";
import { findInstance, findNet } from "../model/names.js";
import type { Netlist } from "../model/netlist.js";
import type { ClockTree, Protocol } from "../model/test-rules.js";
import type { HeldLogic } from "./held-logic.js";
import type { LogicModel, StoredBit } from "./logic-model.js";
import { markFanin } from "./circuit.js";

type Known = Pick<Protocol, "chip">;

/** The trees of a protocol, each with the gate at its root. */
export function clockTreesOf(logic: LogicModel, protocol: Known): [ClockTree, number][] {
  return (chipPinsOf(protocol).clockTrees ?? []).map((tree) => [
    tree,
    logic.netGate[findNet(logic.netlist, tree.root)!],
  ]);
}

/** Returns the tree that a stored bit is on while its clock passes freely, as in a shift. */
export function treeFinder(
  logic: LogicModel,
  protocol: Known,
  { via }: HeldLogic,
): (bit: StoredBit) => ClockTree | undefined {
  const roots = new Map(clockTreesOf(logic, protocol).map(([tree, gate]) => [gate, tree]));
  return ({ clock }) => {
    let gate = roots.size > 0 ? clock : -1;
    while (gate >= 0 && !roots.has(gate)) gate = via[gate];
    return roots.get(gate);
  };
}

/** The instances that the controllers keep running on a free clock. */
export function synchronisersOf(netlist: Netlist, protocol: Known): Set<number | undefined> {
  const paths = chipPinsOf(protocol).clockTrees?.flatMap(({ free }) => free?.synchroniser ?? []);
  return new Set(paths?.map((path) => findInstance(netlist, path)));
}

/** Marks the gates that steer a tree on a free clock. Its pulses at speed take another way through them than the models do. */
export function pacedGates(logic: LogicModel, protocol: Known): Uint8Array {
  const marks = new Uint8Array(logic.circuit.size);
  const roots = clockTreesOf(logic, protocol).filter(([{ free }]) => free);
  if (roots.length === 0) return marks;
  for (const [, gate] of roots) marks[gate] = 1;
  markFanin(logic.circuit, marks);
  for (const { kind, output, next, clock } of logic.bits)
    if (kind === "latch" && marks[output]) marks[next] = marks[clock] = 1;
  return markFanin(logic.circuit, marks);
}
