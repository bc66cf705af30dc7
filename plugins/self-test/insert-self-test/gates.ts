import { HardwareMaker } from "scanloom/sdk/hardware";
import { NET_ZERO } from "scanloom/sdk/netlist";

export interface ClockNet {
  readonly net: number;
  readonly negative: boolean;
}

/** A hardware maker whose flip-flops are all on the clock of the self-test. */
export class Gates extends HardwareMaker {
  clock: ClockNet = { net: NET_ZERO, negative: false };

  /** Its output. What it loads is given later, through `load`. */
  flipFlop(name: string): number {
    const { net, negative } = this.clock;
    return this.store({ kind: "flip-flop", negative }, NET_ZERO, net, this.near, name);
  }

  /** What the first stage of an LFSR or MISR loads: the XOR of those that its polynomial names. */
  feedback(polynomial: readonly number[], stages: readonly number[]): number {
    const taps = polynomial.slice(0, -1).map((tap) => stages[tap - 1]);
    return this.tree("xor", taps);
  }
}
