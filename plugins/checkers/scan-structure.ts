/** What the scan cells of a design do in shift, whether or not they form whole chains. */
import {
  dataPathOf,
  heldInCapture,
  logicInShift,
  logicUnder,
  scanStructureOf,
  type HeldLogic,
  type LogicModel,
  type StoredBit,
} from "scanloom/sdk/circuit";
import { cellOf, OPEN, pinIndex, X, type Bit } from "scanloom/sdk/netlist";
import type { Protocol } from "scanloom/sdk/test";

/** The logic before a test control or a scan multiplexer is small. */
const MOST_CONTROL_GATES = 64;

/** The gates of a flip-flop's pin; -1 if it is open. */
function gateAtPin({ netlist, netGate }: LogicModel, instance: number, pin: string): number {
  const net = netlist.pinNet[netlist.pinStart[instance] + pinIndex(cellOf(netlist, instance), pin)];
  return net === OPEN ? -1 : netGate[net];
}

/** For a library's scan cell: the gate at its enable pin, and the level that makes it shift. */
export function enableOf(
  logic: LogicModel,
  { instance }: StoredBit,
): { gate: number; level: Bit } | undefined {
  const structure = scanStructureOf(cellOf(logic.netlist, instance));
  const gate = structure ? gateAtPin(logic, instance, structure.enablePin) : -1;
  return gate < 0 ? undefined : { gate, level: structure!.enableLevel };
}

/** The gates without inputs that a gate reads, buffers aside; undefined if its logic is large. */
export function leavesOf(
  { circuit }: LogicModel,
  mode: HeldLogic,
  root: number,
  limit = MOST_CONTROL_GATES,
): number[] | undefined {
  const { faninStart, fanin } = circuit;
  const cone = new Set([mode.source[root]]);
  const leaves: number[] = [];
  for (const gate of cone) {
    if (cone.size > limit) return undefined;
    if (mode.values[gate] !== X) continue;
    if (faninStart[gate] === faninStart[gate + 1]) leaves.push(gate);
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      cone.add(mode.source[fanin[edge]]);
  }
  return leaves;
}

/** The flip-flops that the scan enables switch to a scan input. */
export class SwitchedCells {
  readonly shift: HeldLogic;
  private readonly capture: HeldLogic;
  readonly bits: ReadonlySet<StoredBit>;

  constructor(
    private readonly logic: LogicModel,
    protocol: Protocol,
  ) {
    this.shift = logicInShift(logic, protocol);
    this.capture = logicUnder(
      logic,
      new Map([...protocol.resets, ...heldInCapture(protocol)]),
      protocol.clocks,
    );
    this.bits = new Set(
      logic.bits.filter((bit) => bit.kind === "flip-flop" && this.isSwitched(bit)),
    );
  }

  /** The other flip-flop that one loads from in shift, through any lockup latches. */
  predecessorOf(bit: StoredBit): StoredBit | undefined {
    const { bits, bitOfGate } = this.logic;
    const passed = new Set([bit]);
    for (const stage of passed) {
      const before = bits[bitOfGate.get(this.shift.source[stage.next]) ?? -1];
      if (before?.kind === "latch") passed.add(before);
      else return before === bit ? undefined : before;
    }
    return undefined;
  }

  /** Whether what one of them captures comes from another flip-flop, as it does not in a mere shift register. */
  capturesState(bits: Iterable<StoredBit>): boolean {
    return [...bits].some(
      (bit) =>
        leavesOf(this.logic, this.capture, bit.next)?.some(
          (leaf) => leaf !== bit.output && this.logic.bitOfGate.has(leaf),
        ) ?? true,
    );
  }

  private isSwitched(bit: StoredBit): boolean {
    const { logic, shift, capture } = this;
    const enable = enableOf(logic, bit);
    if (enable)
      return (
        shift.values[enable.gate] === enable.level && capture.values[enable.gate] !== enable.level
      );
    const source = shift.source[bit.next];
    const isCopy = logic.circuit.faninStart[source] === logic.circuit.faninStart[source + 1];
    const differs =
      shift.values[bit.next] !== capture.values[bit.next] || source !== capture.source[bit.next];
    return differs && (isCopy || shift.values[bit.next] !== X);
  }
}

/** The gate at the data pin of a flip-flop that has one; else -1. */
export function dataGateOf(logic: LogicModel, { instance }: StoredBit): number {
  const pins = dataPathOf(cellOf(logic.netlist, instance))?.dataPins;
  return pins?.length === 1 ? gateAtPin(logic, instance, pins[0]) : -1;
}
