/** Scan cells that are stitched to each other, and yet on no chain from a port to a port. */
import {
  excludedIn,
  heldInShift,
  logicModelOf,
  logicUnder,
  type StoredBit,
} from "scanloom/sdk/circuit";
import { instancePath, X, type Netlist } from "scanloom/sdk/netlist";
import { counted, DftError } from "scanloom/sdk/plugin";
import type { Architecture, TestRules } from "scanloom/sdk/test";
import { withCellEnables } from "../scan-enables.js";
import { SwitchedCells } from "../scan-structure.js";

/** The error for such cells, if there are any. It names the one at which tracing stops. */
export function brokenChainError(
  netlist: Netlist,
  rules: TestRules,
  architecture: Architecture,
): DftError | undefined {
  const logic = logicModelOf(netlist);
  const hasChains = architecture.cells.length > 0;
  const protocol = hasChains
    ? rules.protocol
    : { ...rules.protocol, ...withCellEnables(logic, rules.protocol) };
  if (protocol.scanEnables.size === 0) return undefined;
  const cells = new SwitchedCells(logic, protocol);
  const chained = new Set(architecture.cells.map(({ instance }) => instance));
  const excluded = excludedIn(rules);
  const stranded = [...cells.bits].filter(
    ({ instance }) => !chained.has(instance) && !excluded(instance),
  );
  const linked = stranded.flatMap((bit) => {
    const before = cells.predecessorOf(bit);
    return !before || excluded(before.instance)
      ? []
      : cells.bits.has(before)
        ? [before, bit]
        : [bit];
  });
  // Synthesis may build a few shift registers from scan cells.
  const flipFlops = logic.bits.filter(({ kind }) => kind === "flip-flop").length;
  const isScan = hasChains || (2 * stranded.length > flipFlops && cells.capturesState(stranded));
  if (linked.length === 0 || !isScan) return undefined;

  const nameOf = ({ instance }: Pick<StoredBit, "instance">): string =>
    instancePath(netlist, instance);
  const reasons = new Map(rules.storage.map(({ instance, reason }) => [instance, reason]));
  const ports = new Set(logic.ports.map(({ input }) => input));
  const idle = logicUnder(
    logic,
    new Map([
      ...heldInShift(protocol),
      ...protocol.clocks.map(({ port, idle }) => [port, idle] as const),
    ]),
  ).values;
  function obstacleAt(bit: StoredBit): string | undefined {
    const reason = reasons.get(bit.instance);
    if (reason) return `it cannot shift, since ${reason}`;
    const [value, source] = [cells.shift.values[bit.next], cells.shift.source[bit.next]];
    if (value !== X) return `its scan input is always ${value}`;
    const latch = logic.bits[logic.bitOfGate.get(source) ?? -1];
    if (latch?.kind === "latch" && [latch, bit].every(({ clock }) => idle[clock] !== 1))
      return `the latch ${nameOf(latch)} before it is shut between pulses`;
    const before = cells.predecessorOf(bit);
    if (before && !cells.bits.has(before) && !chained.has(before.instance))
      return `its scan input comes from ${nameOf(before)}, which no scan enable switches`;
    if (before || ports.has(source)) return undefined;
    const instance = logic.gateInstance[source];
    return instance < 0
      ? "nothing drives its scan input"
      : `its scan input comes from ${nameOf({ instance })}, which passes on no single bit`;
  }
  const stitched = [...new Set(linked)];
  const feeding = new Set(stranded.map((bit) => cells.predecessorOf(bit)));
  const stop =
    stitched.find(obstacleAt) ??
    stitched.find((bit) => !feeding.has(bit) && !chained.has(bit.instance));
  const why = stop
    ? (obstacleAt(stop) ?? "it leads to no output of its own")
    : "it is on a ring that no input feeds";
  return new DftError("broken-chain", {
    message: `tracing a scan chain stopped at ${nameOf(stop ?? stitched[0])}: ${why}. That leaves ${counted(stranded.length, "scan cell")} on no chain.`,
    hint: "Mend the chain, `hold` the inputs that it needs, or `exclude` its cells. A chain behind a decompressor or a compactor cannot be traced.",
  });
}
