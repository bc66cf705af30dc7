import { controllingValue, INVERTED, XOR } from "../../circuit/circuit.js";
import { FALSE, TRUE, type Propagator } from "./propagator.js";

/** Told of each gate that gets a variable. */
export type GateListener = (isXor: boolean, inputs: readonly number[]) => void;

/**
 * Turns gates into clauses, at level 0, folding away whatever is already decided there.
 *
 * A three-valued signal is a pair of literals, "is 0" and "is 1", which are both false for X. For
 * a signal that cannot be X one is the negation of the other, and it costs one variable.
 */
export class Encoder {
  /** By literal: an estimate of the effort to make it true (Goldstein's controllability). */
  readonly cost: Float32Array;
  listener?: GateListener;
  /** The result of `gate`: its "is 0" and "is 1" literals. */
  readonly result = new Int32Array(2);

  constructor(private readonly propagator: Propagator) {
    this.cost = new Float32Array(2 * propagator.capacity);
  }

  input(): number {
    return this.withCosts(1, 1);
  }

  /** `TRUE` or `FALSE` for a decided literal, and otherwise the literal itself. */
  simplify(literal: number): number {
    const value = this.propagator.value[literal];
    return value === 0 ? literal : value > 0 ? TRUE : FALSE;
  }

  and(literals: readonly number[]): number {
    const inputs = this.openInputs(literals, 0);
    if (!inputs) return FALSE;
    if (inputs.length <= 1) return inputs[0] ?? TRUE;
    const output = this.implying(inputs);
    let cheapest = Infinity;
    const clause = [output];
    for (const input of inputs) {
      clause.push(input ^ 1);
      if (this.cost[input ^ 1] < cheapest) cheapest = this.cost[input ^ 1];
    }
    this.cost[output ^ 1] = cheapest + 1;
    this.propagator.addClause(clause, output ^ 1);
    this.listener?.(false, inputs);
    return output;
  }

  or(literals: readonly number[]): number {
    return this.and(literals.map((literal) => literal ^ 1)) ^ 1;
  }

  xor(first: number, second: number): number {
    const left = this.simplify(first);
    const right = this.simplify(second);
    if (left <= FALSE || right <= FALSE || left >> 1 === right >> 1) return left ^ right ^ 1;
    const { cost } = this;
    const unequal = Math.min(cost[left] + cost[right ^ 1], cost[left ^ 1] + cost[right]);
    const equal = Math.min(cost[left] + cost[right], cost[left ^ 1] + cost[right ^ 1]);
    const output = this.withCosts(unequal + 1, equal + 1);
    for (let row = 0; row < 4; row++) {
      const owner = output ^ (row & 1) ^ (row >> 1);
      this.propagator.addClause([owner ^ 1, left ^ (row & 1), right ^ (row >> 1)], owner);
    }
    this.listener?.(true, [left, right]);
    return output;
  }

  /** A literal that can be true only if all of these are. Unlike `and`, it is never forced true. */
  requireAll(literals: readonly number[]): number {
    const inputs = this.openInputs(literals, 0);
    if (!inputs) return FALSE;
    return inputs.length <= 1 ? (inputs[0] ?? TRUE) : this.implying(inputs);
  }

  /** A literal that can be true only if one of these is. */
  requireAny(literals: readonly number[]): number {
    return literals.length === 1 ? this.simplify(literals[0]) : this.requireClauses([literals]);
  }

  /** A literal that can be true only if each of these lists has a true literal. */
  requireClauses(clauses: readonly (readonly number[])[]): number {
    const open: number[][] = [];
    for (const clause of clauses) {
      const inputs = this.openInputs(clause, 1);
      if (inputs?.length === 0) return FALSE;
      if (inputs) open.push(inputs);
    }
    if (open.length === 0) return TRUE;
    if (open.length === 1 && open[0].length === 1) return open[0][0];
    const output = this.withCosts(1, 0);
    for (const inputs of open) {
      let cheapest = Infinity;
      for (const input of inputs) if (this.cost[input] < cheapest) cheapest = this.cost[input];
      this.cost[output] += cheapest;
      inputs.push(inputs[0]);
      inputs[0] = output ^ 1;
      this.propagator.addClause(inputs, output);
    }
    return output;
  }

  /** Encodes a circuit gate from its inputs' "is 0" and "is 1" literals, into `result`. */
  gate(kind: number, zeros: readonly number[], ones: readonly number[]): void {
    const inversion = kind & INVERTED;
    let binary = true;
    for (let index = 0; index < ones.length; index++) binary &&= zeros[index] === (ones[index] ^ 1);
    if (kind >= XOR) {
      const odd = ones.reduce((parity, one) => this.xor(parity, one), FALSE);
      const known = binary
        ? TRUE
        : this.and(ones.map((one, index) => this.or([one, zeros[index]])));
      this.result[inversion] = this.and([known, odd ^ 1]);
      this.result[inversion ^ 1] = this.and([known, odd]);
      return;
    }
    const controlling = controllingValue(kind);
    const uncontrolled = this.and(controlling ? zeros : ones);
    this.result[inversion ^ controlling ^ 1] = uncontrolled;
    this.result[inversion ^ controlling] = binary
      ? uncontrolled ^ 1
      : this.or(controlling ? ones : zeros);
  }

  /** The distinct undecided inputs of an AND (0) or an OR (1); undefined if one decides it. */
  private openInputs(literals: readonly number[], isOr: 0 | 1): number[] | undefined {
    const { value } = this.propagator;
    const inputs: number[] = [];
    // Repeats are harmless, so wide gates skip the quadratic search for them.
    const narrow = literals.length <= 16;
    for (const literal of literals) {
      if (value[literal ^ isOr] < 0 || (narrow && inputs.includes(literal ^ 1))) return undefined;
      if (value[literal] === 0 && !(narrow && inputs.includes(literal))) inputs.push(literal);
    }
    return inputs;
  }

  private implying(inputs: readonly number[]): number {
    const output = this.withCosts(1, 0);
    for (const input of inputs) {
      this.propagator.addImplication(output, input);
      this.cost[output] += this.cost[input];
    }
    return output;
  }

  private withCosts(whenTrue: number, whenFalse: number): number {
    const literal = this.propagator.newLiteral();
    this.cost[literal] = whenTrue;
    this.cost[literal ^ 1] = whenFalse;
    return literal;
  }
}
