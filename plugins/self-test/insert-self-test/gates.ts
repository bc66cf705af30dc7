import type { HardwareMaker } from "scanloom/sdk/hardware";
import { connectivityOf, NET_ONE, NET_ZERO, NetlistEditor } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { accessOf } from "../model/flip-flops.js";

export interface ClockNet {
  readonly net: number;
  readonly negative: boolean;
}

/** Adds each gate once, and none that a constant decides. So only the modes in use cost anything. */
export class Gates {
  /** The instance whose module new cells join; -1 for the top. */
  near = -1;
  private readonly made = new Map<string, number>();
  private readonly inverses = new Map([
    [NET_ZERO, NET_ONE],
    [NET_ONE, NET_ZERO],
  ]);
  /** By the output of each new flip-flop: what it is to load. */
  private readonly loads = new Map<number, number>();

  constructor(
    readonly maker: HardwareMaker,
    readonly clock: ClockNet,
  ) {}

  not(net: number): number {
    if (!this.inverses.has(net)) {
      const inverse = this.maker.not(net, this.near);
      this.inverses.set(net, inverse).set(inverse, net);
    }
    return this.inverses.get(net)!;
  }

  invertIf(net: number, inverted: boolean): number {
    return inverted ? this.not(net) : net;
  }

  and(...nets: number[]): number {
    return this.tree("and", nets);
  }

  or(...nets: number[]): number {
    return this.tree("or", nets);
  }

  xor(...nets: number[]): number {
    return this.tree("xor", nets);
  }

  /** A balanced tree of two-input gates. */
  tree(name: "and" | "or" | "xor", nets: readonly number[]): number {
    const neutral = name === "and" ? NET_ONE : NET_ZERO;
    if (name !== "xor" && nets.includes(neutral ^ 1)) return neutral ^ 1;
    const queue = (name === "xor" ? nets : [...new Set(nets)]).filter((net) => net !== neutral);
    for (let at = 0; at + 1 < queue.length; at += 2) {
      const [left, right] = queue.slice(at, at + 2).sort((a, b) => a - b);
      const make = (): number =>
        left === NET_ONE ? this.not(right) : this.maker.gate(name, left, right, this.near);
      queue.push(this.once(`${name} ${left} ${right}`, make));
    }
    return queue.at(-1) ?? neutral;
  }

  multiplex(select: number, low: number, high: number): number {
    if (low === high || select === NET_ZERO) return low;
    if (select === NET_ONE) return high;
    if (low === NET_ZERO) return this.and(select, high);
    if (high === NET_ONE) return this.or(select, low);
    if (low === NET_ONE) return this.or(this.not(select), high);
    if (high === NET_ZERO) return this.and(this.not(select), low);
    return this.once(`${select} ${low} ${high}`, () =>
      this.maker.multiplex(select, low, high, this.near),
    );
  }

  /** What the first stage of an LFSR or MISR loads: the XOR of those that its polynomial names. */
  feedback(polynomial: readonly number[], stages: readonly number[]): number {
    const tapped = polynomial.slice(0, -1).map((tap) => stages[tap - 1]);
    return this.tree("xor", tapped);
  }

  /** True while each net has the value at its position. */
  equals(nets: readonly number[], values: ArrayLike<number>): number {
    const at = (value: number): number[] => nets.filter((_, index) => values[index] === value);
    return this.and(this.tree("and", at(1)), this.not(this.tree("or", at(0))));
  }

  /** Its output. What it loads may depend on that, and is given later through `load`. */
  flipFlop(name: string): number {
    const { net, negative } = this.clock;
    return this.maker.store({ kind: "flip-flop", negative }, NET_ZERO, net, this.near, name);
  }

  load(flipFlop: number, data: number): void {
    this.loads.set(flipFlop, data);
  }

  finish(): Netlist {
    const netlist = this.maker.editor.finish();
    const { driverPin, pinInstance } = connectivityOf(netlist);
    const editor = new NetlistEditor(netlist);
    for (const [output, data] of this.loads) {
      const instance = pinInstance[driverPin[output]];
      editor.connect(instance, accessOf(editor.cellOf(instance))![0].dataPin, data);
    }
    return editor.finish();
  }

  private once(key: string, make: () => number): number {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key)!;
  }
}
