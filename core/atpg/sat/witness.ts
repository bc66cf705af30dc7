import { AND, fanoutOf, INPUT, XOR, type Circuit } from "../../circuit/circuit.js";
import { OrderedQueue } from "../../circuit/ordered-queue.js";
import { IntList } from "../../math/int-list.js";

/** Records the gates that define the first variables of a formula, for a `Witness`. */
export class NetworkRecorder {
  private readonly kind = new IntList([AND]);
  private readonly start = new IntList([0, 0]);
  private readonly literals = new IntList();

  addInput(): void {
    this.add(INPUT, []);
  }

  addGate(isXor: boolean, inputs: readonly number[]): void {
    this.add(isXor ? XOR : AND, inputs);
  }

  finish(): Witness {
    const literals = this.literals.toArray();
    const network = {
      size: this.kind.length,
      kind: new Uint8Array(this.kind.toArray()),
      faninStart: this.start.toArray(),
      fanin: literals.map((literal) => literal >> 1),
    };
    return new Witness(network, literals);
  }

  private add(kind: number, inputs: readonly number[]): void {
    for (const input of inputs) this.literals.push(input);
    this.start.push(this.literals.length);
    this.kind.push(kind);
  }
}

/**
 * A value for every variable of the fault-free circuit, kept consistent by simulation: the pattern
 * as it stands. Its first variables after the constant are the pattern's inputs.
 */
export class Witness {
  /** By literal: 1 where it holds. */
  readonly holds: Uint8Array;
  readonly size: number;
  /** The variables changed since the last `keep`, in order. */
  readonly changes = new IntList();
  work = 0;
  private readonly fanoutStart: Int32Array;
  private readonly fanout: Int32Array;
  private readonly queue: OrderedQueue;

  constructor(
    private readonly network: Circuit,
    private readonly literals: Int32Array,
  ) {
    const { start, edges, edgeGate } = fanoutOf(network);
    this.size = network.size;
    this.holds = new Uint8Array(2 * network.size);
    this.fanoutStart = start;
    this.fanout = edges.map((edge) => edgeGate[edge]);
    this.queue = new OrderedQueue(network.size);
  }

  isInput(variable: number): boolean {
    return this.network.kind[variable] === INPUT;
  }

  load(pattern: Uint8Array): void {
    for (let variable = 0; variable < this.size; variable++) {
      const value = this.isInput(variable) ? pattern[variable - 1] : this.evaluate(variable);
      this.holds[2 * variable] = value;
      this.holds[2 * variable + 1] = value ^ 1;
    }
    this.keep();
  }

  pattern(length: number): Uint8Array {
    const pattern = new Uint8Array(length);
    for (let input = 0; input < length; input++) pattern[input] = this.holds[2 * input + 2];
    return pattern;
  }

  /** Inverts an input. The gates follow at the next `settle`. */
  flip(variable: number): void {
    this.toggle(variable);
    this.changes.push(variable);
    for (let index = this.fanoutStart[variable]; index < this.fanoutStart[variable + 1]; index++) {
      this.queue.add(this.fanout[index]);
    }
  }

  settle(): void {
    for (let variable = this.queue.take(); variable >= 0; variable = this.queue.take()) {
      this.work++;
      if (this.evaluate(variable) !== this.holds[2 * variable]) this.flip(variable);
    }
  }

  /** Marks variables whose values suffice to make the literals hold, down to the inputs. */
  support(holding: readonly number[], cost: Float32Array): Uint8Array {
    const { holds, literals } = this;
    const { kind, faninStart } = this.network;
    const needed = new Uint8Array(this.size);
    for (const literal of holding) needed[literal >> 1] = 1;
    const price = (input: number): number => (needed[input >> 1] ? 0 : cost[input ^ 1]);
    for (let variable = this.size - 1; variable > 0; variable--) {
      if (!needed[variable]) continue;
      const inputs = literals.subarray(faninStart[variable], faninStart[variable + 1]);
      const deciding = kind[variable] === AND ? inputs.filter((input) => !holds[input]) : [];
      const chosen =
        deciding.length > 0
          ? [[...deciding].reduce((best, input) => (price(input) < price(best) ? input : best))]
          : inputs;
      for (const input of chosen) needed[input >> 1] = 1;
    }
    return needed;
  }

  keep(): void {
    this.changes.length = 0;
  }

  revert(): void {
    while (this.changes.length > 0) this.toggle(this.changes.items[--this.changes.length]);
  }

  private toggle(variable: number): void {
    this.holds[2 * variable] ^= 1;
    this.holds[2 * variable + 1] ^= 1;
  }

  private evaluate(variable: number): number {
    const { holds, literals } = this;
    const first = this.network.faninStart[variable];
    if (this.network.kind[variable] === XOR)
      return holds[literals[first]] ^ holds[literals[first + 1]];
    let value = 1;
    for (let index = first, end = this.network.faninStart[variable + 1]; index < end; index++) {
      value &= holds[literals[index]];
    }
    return value;
  }
}
