/** The clock domains of the scanned flip-flops, and the net that can clock a new flip-flop beside each. */
import { clockOfBit, clockTreesOf, heldInCapture, logicInShift } from "scanloom/sdk/circuit";
import { logicUnder, type LogicModel } from "scanloom/sdk/circuit";
import { X } from "scanloom/sdk/netlist";
import { heldWithTestOff, type Protocol } from "scanloom/sdk/test";

export interface Clocking {
  /** Equal for flip-flops on the same edge of the same clock, both in a test and in normal operation. */
  readonly domain: number;
  /** The port and its edge. */
  readonly clock: string;
  readonly edge: string;
  /** The nearest net that has every pulse of the domain, before any clock gate; and whether its fall loads. */
  readonly net: number;
  readonly negative: boolean;
}

/** By index in `logic.bits`, for those that are scanned. `netOf` gives a gate's net, or -1. */
export function clockingsOf(
  logic: LogicModel,
  protocol: Protocol,
  scanned: ReadonlySet<number>,
  netOf: Int32Array,
): (Clocking | undefined)[] {
  const shift = logicInShift(logic, protocol);
  const capture = logicUnder(logic, heldInCapture(protocol), protocol.clocks);
  const normal = logicUnder(logic, heldWithTestOff(protocol));
  const roots = new Set(clockTreesOf(logic, protocol).map(([, gate]) => gate));
  const domains = new Map<string, number>();
  return logic.bits.map((bit) => {
    const port = bit.kind === "flip-flop" && clockOfBit(logic, shift, bit);
    if (!port || !scanned.has(bit.instance)) return undefined;
    // The domain starts at a port, at a controller, or where the test mode brings in another clock.
    const way = [bit.clock];
    for (let gate = bit.clock; !roots.has(gate) && shift.via[gate] >= 0; way.push(gate)) {
      if (normal.values[shift.via[gate]] !== X) break;
      gate = shift.via[gate];
    }
    const root = way.at(-1)!;
    const tap = way.find(
      (gate) => netOf[gate] >= 0 && capture.source[gate] === capture.source[root],
    );
    if (tap === undefined) return undefined;
    const key = `${root} ${port.edge}`;
    if (!domains.has(key)) domains.set(key, domains.size);
    const negative = shift.inverted[tap] !== shift.inverted[bit.clock];
    return { ...port, domain: domains.get(key)!, net: netOf[tap], negative };
  });
}
