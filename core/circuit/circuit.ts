import { IntList } from "../math/int-list.js";
import { ONE, X, ZERO } from "../model/logic.js";
import { derived } from "../model/netlist.js";

/**
 * Gate kinds. Adding `INVERTED` inverts the output. A buffer is an AND of one input, and the
 * constants 1 and 0 are an AND and an OR of none.
 */
export const AND = 0;
/** The kind of an OR gate. */
export const OR = 2;
/** The kind of an exclusive or. */
export const XOR = 4;
/** A gate whose value is given from outside. */
export const INPUT = 6;
/** A gate whose value is always X. */
export const UNKNOWN = 8;
/** Added to a gate's kind: its output is inverted. */
export const INVERTED = 1;
export const NOT = AND | INVERTED;

/** In place of an input's position: the gate's output. */
export const OUTPUT_SLOT = -1;

/**
 * Combinational gates, each after its inputs. The inputs of gate `g` are `fanin[e]` for the edges
 * `e` from `faninStart[g]` up to `faninStart[g + 1]`.
 */
export interface Circuit {
  readonly size: number;
  readonly kind: Uint8Array;
  readonly faninStart: Int32Array;
  readonly fanin: Int32Array;
}

/** The edges that leave gate `g` are `edges[i]` for `i` from `start[g]` up to `start[g + 1]`. */
export interface Fanout {
  readonly start: Int32Array;
  readonly edges: Int32Array;
  /** The gate that each edge enters. */
  readonly edgeGate: Int32Array;
}

/** The readers of every gate. It is computed once for a circuit. */
export const fanoutOf = derived(({ size, faninStart, fanin }: Circuit): Fanout => {
  const start = new Int32Array(size + 1);
  for (let edge = 0; edge < fanin.length; edge++) start[fanin[edge] + 1]++;
  for (let gate = 0; gate < size; gate++) start[gate + 1] += start[gate];
  const next = start.slice();
  const edges = new Int32Array(fanin.length);
  const edgeGate = new Int32Array(fanin.length);
  for (let gate = 0; gate < size; gate++) {
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      edges[next[fanin[edge]]++] = edge;
      edgeGate[edge] = gate;
    }
  }
  return { start, edges, edgeGate };
});

/** Also marks every gate that a marked one reaches. Returns `marks`. */
export function markFanout({ size, faninStart, fanin }: Circuit, marks: Uint8Array): Uint8Array {
  for (let gate = 0; gate < size; gate++)
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      marks[gate] |= marks[fanin[edge]];
  return marks;
}

/** Also marks every gate that reaches a marked one. Returns `marks`. */
export function markFanin({ size, faninStart, fanin }: Circuit, marks: Uint8Array): Uint8Array {
  for (let gate = size - 1; gate >= 0; gate--)
    for (let edge = faninStart[gate]; marks[gate] && edge < faninStart[gate + 1]; edge++)
      marks[fanin[edge]] = 1;
  return marks;
}

/** The input value that alone decides an AND or an OR. */
export function controllingValue(kind: number): number {
  return kind >> 1;
}

/** The three-valued output of an AND, OR or XOR gate with the inputs `fanin[from]` to `fanin[to]`. */
export function evaluateGate(
  kind: number,
  fanin: ArrayLike<number>,
  from: number,
  to: number,
  values: ArrayLike<number>,
): number {
  let result = kind & INVERTED;
  if (kind >= XOR) {
    for (let edge = from; edge < to; edge++) {
      const value = values[fanin[edge]];
      if (value === X) return X;
      result ^= value;
    }
    return result;
  }
  const controlling = controllingValue(kind);
  let unknown = false;
  for (let edge = from; edge < to; edge++) {
    const value = values[fanin[edge]];
    if (value === controlling) return result ^ controlling;
    if (value === X) unknown = true;
  }
  return unknown ? X : result ^ controlling ^ 1;
}

/** Fills in the value of every gate but the inputs, which the caller has set. Those marked in `unknown` become X. */
export function evaluateCircuit(
  { size, kind, faninStart, fanin }: Circuit,
  values: Uint8Array,
  unknown?: Uint8Array,
): void {
  for (let gate = 0; gate < size; gate++) {
    if (kind[gate] === UNKNOWN || unknown?.[gate]) {
      values[gate] = X;
    } else if (kind[gate] < INPUT) {
      values[gate] = evaluateGate(
        kind[gate],
        fanin,
        faninStart[gate],
        faninStart[gate + 1],
        values,
      );
    }
  }
}

/** Adds gates in order, and tracks which of them are constant. */
export class CircuitBuilder {
  private readonly kind = new IntList();
  private readonly faninStart = new IntList([0]);
  private readonly fanin = new IntList();
  private readonly values = new IntList();
  private readonly doubtful = new IntList();
  readonly zero: number;
  readonly one: number;
  readonly unknown: number;

  /** It goes on from the gates of `start`, which keep their numbers. */
  constructor(start?: Circuit) {
    start?.kind.forEach((kind, gate) =>
      this.add(kind, start.fanin.subarray(start.faninStart[gate], start.faninStart[gate + 1])),
    );
    this.zero = this.add(OR, []);
    this.one = this.add(AND, []);
    this.unknown = this.add(UNKNOWN, []);
  }

  add(kind: number, inputs: readonly number[] | Int32Array): number {
    for (const input of inputs) this.fanin.push(input);
    this.faninStart.push(this.fanin.length);
    this.values.push(
      kind < INPUT ? evaluateGate(kind, inputs, 0, inputs.length, this.values.items) : X,
    );
    let doubtful = Number(kind === UNKNOWN);
    if (this.valueOf(this.kind.length) === X)
      for (const input of inputs) doubtful |= this.doubtful.items[input];
    this.doubtful.push(doubtful);
    return this.kind.push(kind);
  }

  /** An input that will at times be given no value. */
  addDoubtfulInput(): number {
    const gate = this.add(INPUT, []);
    this.doubtful.items[gate] = 1;
    return gate;
  }

  /** 0 or 1 if the gate always has that value, else X. */
  valueOf(gate: number): number {
    return this.values.items[gate];
  }

  readsUnknown(gate: number): boolean {
    return this.doubtful.items[gate] === 1;
  }

  /** `value`, but unknown whenever `control` is. */
  dependingOn(value: number, control: number): number {
    return this.readsUnknown(control) ? this.add(XOR, [value, control, control]) : value;
  }

  hasInputs(gate: number, inputs: readonly number[]): boolean {
    const start = this.faninStart.items[gate];
    return inputs.every((input, slot) => this.fanin.items[start + slot] === input);
  }

  constant(value: number): number {
    return value === ZERO ? this.zero : value === ONE ? this.one : this.unknown;
  }

  not(input: number): number {
    return this.add(NOT, [input]);
  }

  multiplex(select: number, low: number, high: number): number {
    if (low === high || this.valueOf(select) === ONE) return high;
    if (this.valueOf(select) === ZERO) return low;
    return this.add(OR, [this.add(AND, [this.not(select), low]), this.add(AND, [select, high])]);
  }

  finish(): Circuit {
    return {
      size: this.kind.length,
      kind: new Uint8Array(this.kind.toArray()),
      faninStart: this.faninStart.toArray(),
      fanin: this.fanin.toArray(),
    };
  }
}
