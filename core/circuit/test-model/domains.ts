/** What may race during capture: clocks with each other, with data, and with their own gating. */
import { ONE, X, ZERO, type Bit } from "../../model/logic.js";
import { portOf } from "../../model/ports.js";
import { heldInCapture, type Protocol } from "../../model/test-rules.js";
import { fanoutOf, UNKNOWN } from "../circuit.js";
import { logicAtIdle, logicInShift, logicUnder, type HeldLogic } from "../held-logic.js";
import { endpointsOf, type LogicModel, type StoredBit } from "../logic-model.js";
import { freeClocksOf } from "../../model/chip-pins.js";
import { treeFinder } from "../clock-trees.js";

type LatchInput = "next" | "clock";

/** Marks what the given gates can change within a cycle: through gates, and these latch inputs. */
export function reachedFrom(
  logic: LogicModel,
  mode: Pick<HeldLogic, "values">,
  sources: readonly number[],
  through: readonly LatchInput[],
): Uint8Array {
  const { start, edges, edgeGate } = fanoutOf(logic.circuit);
  const latchOutputs = new Map(
    logic.bits
      .filter((bit) => bit.kind === "latch")
      .flatMap((bit) => through.map((input) => [bit[input], bit.output])),
  );
  const reached = new Uint8Array(logic.circuit.size);
  const pending = [...sources];
  for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
    if (reached[gate] || mode.values[gate] !== X) continue;
    reached[gate] = 1;
    for (let index = start[gate]; index < start[gate + 1]; index++)
      pending.push(edgeGate[edges[index]]);
    if (latchOutputs.has(gate)) pending.push(latchOutputs.get(gate)!);
  }
  return reached;
}

function clockGates(logic: LogicModel, protocol: Protocol): number[] {
  return protocol.clocks.map(({ port }) => logic.ports[portOf(logic.netlist, port).index].input);
}

/** Marks the gates by which a clock reaches the clock pin of a stored bit during capture. */
export function captureClockPaths(logic: LogicModel, protocol: Protocol): Uint8Array {
  const { size, faninStart, fanin } = logic.circuit;
  const mode = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  const clocked = reachedFrom(logic, mode, clockGates(logic, protocol), []);
  const onPath = new Uint8Array(size);
  for (const { clock } of logic.bits) onPath[clock] = clocked[clock];
  for (let gate = size - 1; gate >= 0; gate--) {
    for (let edge = faninStart[gate]; onPath[gate] && edge < faninStart[gate + 1]; edge++)
      onPath[fanin[edge]] = clocked[fanin[edge]];
  }
  return onPath;
}

/** Marks the gates that reach no output and nothing of a stored bit but its clock. */
export function feedsOnlyClocks(logic: LogicModel): Uint8Array {
  const { size, faninStart, fanin } = logic.circuit;
  const marks = new Uint8Array(size).fill(1);
  const clocks = new Set(logic.bits.map(({ clock }) => clock));
  for (const gate of endpointsOf(logic)) if (!clocks.has(gate)) marks[gate] = 0;
  for (let gate = size - 1; gate >= 0; gate--)
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      marks[fanin[edge]] &= marks[gate];
  return marks;
}

/** Marks the gates that can change with a clock's edge. */
export function followingClocks(logic: LogicModel, protocol: Protocol): Uint8Array {
  const mode = logicUnder(logic, protocol.constants, protocol.clocks);
  return reachedFrom(logic, mode, clockGates(logic, protocol), ["next"]);
}

/** The flip-flops, by index in `logic.bits`, whose data input a clock reaches during capture. */
export function racingBits(logic: LogicModel, protocol: Protocol): Set<number> {
  const mode = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  const reached = reachedFrom(logic, mode, clockGates(logic, protocol), ["next"]);
  return new Set(
    [...logic.bits.keys()].filter(
      (index) => logic.bits[index].kind === "flip-flop" && reached[logic.bits[index].next],
    ),
  );
}

/**
 * For each clock, the others that data, or the enable of a clock gate, crosses to or from. Their
 * skew is unknown, so two such clocks never pulse in one capture. A flip-flop belongs to the clocks
 * that reach it in capture, which need not be the one that shifts it. With `ports`, the same for the clocks at those gates.
 */
export function conflictingClocks(
  logic: LogicModel,
  protocol: Protocol,
  scanned: readonly StoredBit[],
  ports: readonly number[] = clockGates(logic, protocol),
): Set<number>[] {
  const conflicts = ports.map(() => new Set<number>());
  if (conflicts.length < 2) return conflicts;
  const mode = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  const domains = ports.map((port) => {
    const clocked = reachedFrom(logic, mode, [port], []);
    return scanned.filter((bit) => clocked[bit.clock]);
  });
  domains.forEach((senders, from) => {
    const sources = [ports[from], ...senders.map((bit) => bit.output)];
    const reached = reachedFrom(logic, mode, sources, ["next", "clock"]);
    domains.forEach((receivers, to) => {
      if (to === from || !receivers.some((bit) => reached[bit.next] || reached[bit.clock])) return;
      conflicts[from].add(to);
      conflicts[to].add(from);
    });
  });
  return conflicts;
}

/**
 * The flip-flops that exchange data between a tree on a free clock and the bare port of its test clock. The tree's
 * pulses at speed come at no known time, so what these load in a launch or its capture is unknown.
 */
export function strayBits(logic: LogicModel, protocol: Protocol): number[] {
  if (freeClocksOf(protocol).length === 0) return [];
  const shift = logicInShift(logic, protocol);
  const treeOf = treeFinder(logic, protocol, shift);
  const flipFlops = logic.bits.filter(({ kind }) => kind === "flip-flop");
  const free = flipFlops.filter((bit) => treeOf(bit)?.free);
  const port = shift.source[free[0]?.clock];
  const bare = flipFlops.filter((bit) => !treeOf(bit) && shift.source[bit.clock] === port);
  const mode = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  return [
    [free, bare],
    [bare, free],
  ].flatMap(([senders, receivers]) => {
    const reached = reachedFrom(
      logic,
      mode,
      senders.map(({ output }) => output),
      ["next"],
    );
    return receivers.flatMap((bit) => (reached[bit.next] ? logic.bitOfGate.get(bit.output)! : []));
  });
}

/** When a clock pin can change other than with its port: between pulses, or only within one. */
export type Glitch = "idle" | "pulse";

/**
 * The stored bits, by index, whose clock pin can glitch around a capture. That takes gating which
 * is not shut while the clock is idle, or whose enable can change while the clock is active.
 */
export function glitchingBits(logic: LogicModel, protocol: Protocol): Map<number, Glitch> {
  const { bits, bitOfGate, circuit } = logic;
  const glitches = new Map<number, Glitch>();
  const ports = new Set(clockGates(logic, protocol));
  const steady = logicUnder(logic, protocol.constants, protocol.clocks);
  const gated = [...bits.keys()].filter((index) => !ports.has(steady.source[bits[index].clock]));
  if (gated.length === 0) return glitches;
  const idle = logicAtIdle(logic, protocol);
  const capture = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  const shift = logicInShift(logic, protocol);

  function changesInPulse(root: number, port: number): boolean {
    const cone = new Set([root]);
    for (const gate of cone) {
      if (capture.values[gate] !== X) continue;
      const bit = bits[bitOfGate.get(gate) ?? -1];
      // A latch that the pulse closes, or a flip-flop that loads when it ends, is still meanwhile.
      const sameClock = ports.size === 1 || (bit && shift.source[bit.clock] === port);
      if (bit && idle.values[bit.clock] === ONE && ports.has(shift.source[bit.clock]) && sameClock)
        continue;
      const passes = bit?.kind === "latch" && capture.values[bit.clock] === ONE;
      if (bit ? !passes : circuit.kind[gate] === UNKNOWN) return true;
      const inputs = bit
        ? [bit.next]
        : circuit.fanin.subarray(circuit.faninStart[gate], circuit.faninStart[gate + 1]);
      for (const input of inputs) cone.add(capture.source[input]);
    }
    return false;
  }
  const known = new Map<string, boolean>();
  for (const index of gated) {
    const { clock, kind } = bits[index];
    // A clock that is stopped during shift belongs to the port behind the gate that stops it.
    let running = clock;
    while (shift.values[running] !== X && capture.via[running] >= 0) running = capture.via[running];
    const [root, port] = [capture.source[clock], shift.source[running]];
    const key = `${root} ${port}`;
    if (!known.has(key)) known.set(key, changesInPulse(root, port));
    if (kind === "flip-flop" && idle.values[clock] === X) glitches.set(index, "idle");
    else if (known.get(key)) glitches.set(index, "pulse");
  }
  return glitches;
}

/**
 * The clear and preset gates of flip-flops that several signals decide, and that can therefore
 * glitch while the ports change. Where inactive resets rule that out, a gate has the resets that
 * allow it: those that reach it without surely making it active.
 */
export function glitchingControls(
  logic: LogicModel,
  protocol: Protocol,
): Map<number, string[] | undefined> {
  const controls = logic.bits
    .flatMap(({ kind, clear, preset }) => (kind === "flip-flop" ? [clear, preset] : []))
    .filter((gate) => gate >= 0);
  if (controls.length === 0) return new Map();
  const steady = logicUnder(logic, protocol.constants, protocol.clocks);
  const ports = new Set(logic.ports.map((port) => port.input));
  const mixed = controls.filter(
    (gate) => steady.values[gate] === X && !ports.has(steady.source[gate]),
  );
  if (mixed.length === 0) return new Map();
  const under = (resets: Iterable<readonly [string, Bit]>): HeldLogic =>
    logicUnder(logic, new Map([...resets, ...protocol.constants]), protocol.clocks);
  const quiet = under(protocol.resets).values;
  const risks = new Map(
    mixed.map((gate) => [gate, quiet[gate] === ZERO ? ([] as string[]) : undefined]),
  );
  for (const [port, inactive] of protocol.resets) {
    const { input } = logic.ports[portOf(logic.netlist, port).index];
    const reached = reachedFrom(logic, steady, [input], ["next"]);
    const active = under([[port, inactive ? 0 : 1]]).values;
    for (const [gate, risky] of risks) if (reached[gate] && active[gate] !== ONE) risky?.push(port);
  }
  return risks;
}
