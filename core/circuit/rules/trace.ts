/** Finds the scan chains of a netlist by following what each stored bit loads during shift. */
import type { Architecture, ScanCell, ScanOutput } from "../../model/architecture.js";
import { chipPinsOf, heldWithTestOff } from "../../model/chip-pins.js";
import { drives } from "../../model/library.js";
import { X, ZERO } from "../../model/logic.js";
import { cellOf, type Netlist } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import { heldInCapture, isTrailingEdge, type Protocol } from "../../model/test-rules.js";
import { OUTPUT_SLOT } from "../circuit.js";
import { logicInShift, logicUnder, type HeldLogic } from "../held-logic.js";
import { logicModelOf, type LogicModel, type StoredBit } from "../logic-model.js";
import { clockOfBit } from "./inspect.js";

/** The names of the pins by which the path from `end` back to its source enters and leaves cells. */
function pinsOnPath(
  logic: LogicModel,
  mode: HeldLogic,
  end: number,
): { inPin: string; outPin: string } {
  const { netlist, gateInstance, pinGate, pinSlot, circuit } = logic;
  const found = { inPin: "", outPin: "" };
  const sourceInstance = gateInstance[mode.source[end]];
  for (let gate = end; mode.via[gate] >= 0; gate = mode.via[gate]) {
    const instance = gateInstance[gate];
    if (instance < 0 || (instance !== gateInstance[end] && instance !== sourceInstance)) continue;
    cellOf(netlist, instance).pins.forEach((cellPin, index) => {
      const pin = netlist.pinStart[instance] + index;
      if (pinGate[pin] !== gate) return;
      const onPath =
        pinSlot[pin] === OUTPUT_SLOT ||
        circuit.fanin[circuit.faninStart[gate] + pinSlot[pin]] === mode.via[gate];
      if (drives(cellPin) && instance === sourceInstance) found.outPin = cellPin.name;
      else if (onPath && instance === gateInstance[end]) found.inPin ||= cellPin.name;
    });
  }
  return found;
}

/** The stages that lead to some gate, with parents counted from 0. */
interface Path {
  readonly cells: ScanCell[];
  readonly inverted: boolean;
  /** The scan enable switches at least one of them. */
  readonly switched: boolean;
}

/** Follows single scan paths backwards, under one protocol. */
export class Tracer {
  private readonly logic: LogicModel;
  private readonly shift: HeldLogic;
  private readonly capture: HeldLogic;
  /** By its gate, each port that the tester can drive, two-way ones too. */
  private readonly inputs: ReadonlyMap<number, string>;

  constructor(
    netlist: Netlist,
    private readonly protocol: Protocol,
  ) {
    this.logic = logicModelOf(netlist);
    this.inputs = new Map(
      portBits(netlist).map(({ index, reference }) => [this.logic.ports[index].input, reference]),
    );
    this.shift = logicInShift(this.logic, protocol);
    // A pin that normal operation shares may steer the design's own logic, which makes no chain.
    const { uses } = chipPinsOf(protocol);
    const shared = [...protocol.scanEnables].filter(([port]) => uses.get(port)?.shared);
    const off = shared.length > 0 ? [...shared, ...heldWithTestOff(protocol)] : [];
    this.capture = logicUnder(
      this.logic,
      new Map([...protocol.resets, ...heldInCapture(protocol), ...off]),
      protocol.clocks,
    );
  }

  /** The path from a scan input to a gate; undefined if there is none. With `head`, it starts at that cell, whatever feeds it. */
  pathTo(end: number, head?: Pick<ScanCell, "instance" | "state" | "scanIn">): Path | undefined {
    const { logic, shift, capture, protocol } = this;
    const stages: StoredBit[] = [];
    let gate = end;
    let scanIn: string | undefined;
    for (let index; gate >= 0 && (index = logic.bitOfGate.get(shift.source[gate])) !== undefined;) {
      const bit = logic.bits[index];
      if (!this.shifts(bit) || stages.length > logic.bits.length) return undefined;
      stages.push(bit);
      gate = bit.next;
      if (bit.instance === head?.instance && bit.state === head.state)
        [gate, scanIn] = [-1, head.scanIn];
    }
    if (!head && gate >= 0 && shift.values[gate] === X)
      scanIn = this.inputs.get(shift.source[gate]);
    if (scanIn === undefined || protocol.clocks.some((clock) => clock.port === scanIn))
      return undefined;
    stages.reverse();

    const clocking = stages.map((bit) => clockOfBit(logic, shift, bit)!);
    const trailing = clocking.map(({ clock, edge }) =>
      isTrailingEdge(
        protocol.clocks.find((each) => each.port === clock)!,
        edge,
      ),
    );
    const hops = [...stages.map((bit) => bit.next), end].map((each) =>
      pinsOnPath(logic, shift, each),
    );
    const flipFlopAfter = (position: number): number => {
      let following = position + 1;
      while (stages[following]?.kind === "latch") following++;
      return following;
    };
    // A latch that is shut between pulses shows a stale bit to all but the trailing edge.
    const isStale = (bit: StoredBit, position: number): boolean =>
      bit.kind === "latch" && !trailing[position] && !trailing[flipFlopAfter(position)];
    if (stages.some(isStale)) return undefined;
    let inverted = false;
    let switched = false;
    const cells = stages.map((bit, position): ScanCell => {
      const following = flipFlopAfter(position);
      // What a flip-flop takes on the leading edge, one on the trailing edge takes in the same
      // pulse, unless the pulse shuts a latch between them.
      const passesOn =
        trailing[following] === true && !trailing.slice(position, following).includes(true);
      const lockup = bit.kind === "latch" || passesOn;
      const wired =
        capture.values[bit.next] === X && capture.source[bit.next] === shift.source[bit.next];
      switched ||= !wired;
      if (!head || position > 0) inverted = inverted !== (shift.inverted[bit.next] === 1);
      const { instance, state } = bit;
      const pins = { inPin: hops[position].inPin, outPin: hops[position + 1].outPin };
      return {
        instance,
        state,
        kind: lockup ? "lockup" : "scan",
        parent: position - 1,
        scanIn,
        ...clocking[position],
        inverted,
        ...pins,
      };
    });
    if (cells.every((cell) => cell.kind === "lockup")) return undefined;
    return { cells, inverted: inverted !== (shift.inverted[end] === 1), switched };
  }

  private shifts(bit: StoredBit): boolean {
    const clock = clockOfBit(this.logic, this.shift, bit)?.clock;
    const quiet = [bit.clear, bit.preset].every(
      (gate) => gate < 0 || this.shift.values[gate] === ZERO,
    );
    return quiet && this.protocol.clocks.some(({ port }) => port === clock);
  }
}

function bitsIn(cells: readonly ScanCell[]): number {
  return cells.filter(({ kind }) => kind !== "lockup").length;
}

/**
 * Traces the chains that end at `scanOuts`. Without those, it takes for each input the longest
 * path to any output on which the scan enable switches at least one flip-flop.
 */
export function traceChains(
  netlist: Netlist,
  protocol: Protocol,
  scanOuts?: readonly string[],
): Architecture {
  const cells: ScanCell[] = [];
  const outputs: ScanOutput[] = [];
  if (protocol.scanEnables.size === 0) return { protocol, cells, outputs };
  const tracer = new Tracer(netlist, protocol);
  const ports = portBits(netlist);
  const ends =
    scanOuts?.map((reference) => ports.find((port) => port.reference === reference)!) ?? ports;
  const byScanIn = new Map<string, { port: string; cells: ScanCell[]; inverted: boolean }>();
  for (const port of ends) {
    const chain = tracer.pathTo(logicModelOf(netlist).ports[port.index].output);
    if (!chain || !(scanOuts || chain.switched)) continue;
    const { scanIn } = chain.cells[0];
    if (bitsIn(chain.cells) < bitsIn(byScanIn.get(scanIn)?.cells ?? [])) continue;
    // Chains are numbered in the order of their own outputs, not of those that tap them.
    byScanIn.delete(scanIn);
    byScanIn.set(scanIn, { ...chain, port: port.reference });
  }
  for (const chain of byScanIn.values()) {
    const first = cells.length;
    for (const cell of chain.cells)
      cells.push({ ...cell, parent: cell.parent < 0 ? -1 : first + cell.parent });
    outputs.push({
      name: `chain${outputs.length}`,
      port: chain.port,
      cell: cells.length - 1,
      inverted: chain.inverted,
    });
  }
  return { protocol, cells, outputs };
}
