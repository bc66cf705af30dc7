/** The logic that some outputs depend on while some inputs are held, and that logic as a circuit of its own. */
import {
  AND,
  CircuitBuilder,
  evaluateCircuit,
  INPUT,
  OUTPUT_SLOT,
  placeTargets,
  UNKNOWN,
} from "scanloom/sdk/circuit";
import type { PlacedFault, TestProblem } from "scanloom/sdk/circuit";
import { mostOf } from "scanloom/sdk/math";
import { derived, X } from "scanloom/sdk/netlist";
import type { HeldInputs, KernelView } from "./view.js";

/** A kernel in the making. `outputs` are positions among those of the view. */
export interface Region {
  readonly outputs: readonly number[];
  readonly held: HeldInputs;
}

export interface Extract {
  readonly problem: TestProblem;
  /** For each of its targets, and the inputs and outputs of one frame: the one of the view. */
  readonly targets: Int32Array;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /** The most unscanned flip-flops on a path. */
  readonly depth: number;
}

/** A gate of a problem, and the most unscanned flip-flops on a path to it. */
interface Copy {
  readonly gate: number;
  readonly depth: number;
}

interface Constants {
  readonly values: Uint8Array;
  /** A constant gate that shuts out an input which is not. A cone ends there. */
  readonly shut: Uint8Array;
  /** A constant gate that keeps another shut: a fault on it lets in logic from outside the cone. */
  readonly guarding: Uint8Array;
}

function constantsUnder({ problem: { circuit, inputs } }: KernelView, held: HeldInputs): Constants {
  const { size, faninStart, fanin } = circuit;
  const values = new Uint8Array(size).fill(X);
  for (const [input, value] of held) values[inputs[input]] = value;
  evaluateCircuit(circuit, values);
  const [shut, guarding] = [new Uint8Array(size), new Uint8Array(size)];
  for (let gate = size - 1; gate >= 0; gate--) {
    if (values[gate] === X) continue;
    const read = fanin.subarray(faninStart[gate], faninStart[gate + 1]);
    shut[gate] = Number(read.some((input) => values[input] === X));
    if (shut[gate] || guarding[gate])
      for (const input of read) guarding[input] = Number(values[input] !== X);
  }
  return { values, shut, guarding };
}

export class Cones {
  /** By input gate: its position. */
  readonly inputOf: ReadonlyMap<number, number>;

  private readonly firstTarget: Int32Array;
  private readonly nextTarget: Int32Array;
  private readonly visited: Int32Array;
  private visit = 0;
  private readonly constantsOf = derived((held: HeldInputs) => constantsUnder(this.view, held));

  constructor(readonly view: KernelView) {
    const { circuit, inputs, targets } = view.problem;
    this.inputOf = new Map([...inputs].map((gate, position) => [gate, position]));
    this.visited = new Int32Array(circuit.size);
    this.firstTarget = new Int32Array(circuit.size).fill(-1);
    this.nextTarget = targets.gate.map((gate, target) => {
      const next = this.firstTarget[gate];
      this.firstTarget[gate] = target;
      return next;
    });
  }

  /** Whether an input is a scan flip-flop of one bit. */
  isLoadedAlone(input: number): boolean {
    const { inputs, problem, wires } = this.view;
    const [column, next] = [inputs[input], inputs.at(input + 1)];
    if (column.kind !== "state" || wires.has(problem.inputs[input])) return false;
    return column.state === 0 && !(next?.kind === "state" && next.instance === column.instance);
  }

  /** What a gate reads: its inputs, or what an unscanned flip-flop copies. */
  inputsOf(gate: number): ArrayLike<number> & Iterable<number> {
    const { kind, faninStart, fanin } = this.view.problem.circuit;
    const source = kind[gate] === INPUT ? this.view.wires.get(gate) : undefined;
    return source === undefined ? fanin.subarray(faninStart[gate], faninStart[gate + 1]) : [source];
  }

  /** Whether a pattern can change a gate. */
  liveness(held: HeldInputs): (gate: number) => boolean {
    const { values } = this.constantsOf(held);
    const { kind } = this.view.problem.circuit;
    return (gate) => values[gate] === X && kind[gate] !== UNKNOWN;
  }

  rootsOf({ outputs }: Region): number[] {
    return outputs.map((output) => this.view.problem.outputs[output]);
  }

  /** The gates that the roots depend on, each after its inputs except around a loop. */
  cone(roots: readonly number[], held: HeldInputs): number[] {
    const { shut } = this.constantsOf(held);
    const order: number[] = [];
    const pending = [...roots];
    this.visit++;
    // A gate is pushed again as its complement, to be listed once its inputs are.
    for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
      if (gate < 0) order.push(~gate);
      if (gate < 0 || this.visited[gate] === this.visit) continue;
      this.visited[gate] = this.visit;
      pending.push(~gate);
      if (!shut[gate]) for (const input of this.inputsOf(gate)) pending.push(input);
    }
    return order;
  }

  liveGates(roots: readonly number[], held: HeldInputs): number[] {
    return this.cone(roots, held).filter(this.liveness(held));
  }

  gatesOf(region: Region): number[] {
    return this.liveGates(this.rootsOf(region), region.held);
  }

  /** The gates that decide whether a pattern may be applied. */
  constraintGates(held: HeldInputs): number[] {
    const { legal } = this.view.problem;
    return legal < 0 ? [] : this.liveGates([legal], held);
  }

  /**
   * The region as a problem with the `wanted` targets that it can test, and without the outputs
   * that see none of them. With `constrained`, or if it shares an input with the constraints on
   * patterns, it takes those in.
   *
   * Without `frames`, an unscanned flip-flop is a wire. With them, the problem is so many clocks in
   * a row from an unknown state, each with a pattern and a response of its own.
   */
  extract(
    region: Region,
    wanted: (target: number) => boolean,
    constrained: boolean,
    frames?: number,
  ): Extract {
    const { held } = region;
    const { targets, outputs: outputGates, legal } = this.view.problem;
    const { shut } = this.constantsOf(held);
    const targetsOn = new Map<number, number[]>();
    const faulty = new Set<number>();
    for (const gate of this.cone(this.rootsOf(region), held)) {
      const own = this.testableOn(gate, held).filter(wanted);
      if (own.length > 0) targetsOn.set(gate, own);
      const passesFault = (): boolean =>
        !shut[gate] && Array.from(this.inputsOf(gate)).some((input) => faulty.has(input));
      if (own.length > 0 || passesFault()) faulty.add(gate);
    }
    const outputs = region.outputs.filter((output) => frames || faulty.has(outputGates[output]));
    const roots = this.rootsOf({ outputs, held });
    const constraints = new Set(this.constraintGates(held));
    const takesConstraints =
      constraints.size > 0 &&
      (constrained || this.cone(roots, held).some((gate) => constraints.has(gate)));

    const builder = new CircuitBuilder();
    const gates = this.cone(takesConstraints ? [...roots, legal] : roots, held);
    // Within a frame no gate reads through a flip-flop, so their own numbers are in order.
    if (frames) gates.sort((a, b) => a - b);
    const copies: Map<number, Copy>[] = [];
    for (let frame = 0; frame < (frames ?? 1); frame++)
      copies.push(
        this.copy(builder, gates, held, frames ? (copies.at(-1) ?? new Map()) : undefined),
      );
    const copiesOf = (originals: readonly number[]): number[] =>
      copies.flatMap((frame) => originals.map((gate) => frame.get(gate)!.gate));

    const isLive = this.liveness(held);
    const inputs = gates.filter(
      (gate) => this.inputOf.has(gate) && isLive(gate) && !this.view.wires.has(gate),
    );
    const placed = gates.flatMap((gate) =>
      (targetsOn.get(gate) ?? []).map((target): PlacedFault => ({
        faultClass: target,
        copies: copiesOf([gate]),
        slot: targets.slot[target],
        stuck: targets.stuck[target],
        condition: -1,
      })),
    );
    const [legalCopy = -1, ...more] = takesConstraints ? copiesOf([legal]) : [];
    const alwaysLegal = more.length > 0 ? builder.add(AND, [legalCopy, ...more]) : legalCopy;
    const unfaulted = {
      circuit: builder.finish(),
      inputs: Int32Array.from(copiesOf(inputs)),
      outputs: Int32Array.from(copiesOf(roots)),
      legal: alwaysLegal,
    };
    const { problem, targetClass } = placeTargets(unfaulted, placed);
    const depth = frames ? 0 : mostOf(roots, (root) => copies[0].get(root)!.depth);
    const positions = inputs.map((gate) => this.inputOf.get(gate)!);
    return { problem, targets: targetClass, inputs: positions, outputs, depth };
  }

  /** Unscanned flip-flops read the `earlier` frame, or without one their own. */
  private copy(
    builder: CircuitBuilder,
    gates: readonly number[],
    held: HeldInputs,
    earlier?: ReadonlyMap<number, Copy>,
  ): Map<number, Copy> {
    const { kind } = this.view.problem.circuit;
    const { values, shut } = this.constantsOf(held);
    const copies = new Map<number, Copy>();
    for (const gate of gates) {
      const isLeaf = shut[gate] === 1 || (kind[gate] === INPUT && values[gate] !== X);
      const isWire = !isLeaf && this.view.wires.has(gate);
      const sources = (isWire && earlier) || copies;
      // Before the first frame, and where unscanned flip-flops close a loop, the value is unknown.
      const read = Array.from(
        isLeaf ? [] : this.inputsOf(gate),
        (input) => sources.get(input) ?? { gate: builder.unknown, depth: 0 },
      );
      const fanin = isLeaf ? [builder.constant(values[gate])] : read.map((input) => input.gate);
      const copy = builder.add(isLeaf || isWire ? AND : kind[gate], fanin);
      copies.set(gate, { gate: copy, depth: mostOf(read, ({ depth }) => depth) + Number(isWire) });
    }
    return copies;
  }

  /** The targets on a gate that can be excited, and that cannot reach beyond a cone. */
  private testableOn(gate: number, held: HeldInputs): number[] {
    const { slot, stuck } = this.view.problem.targets;
    const { values, shut, guarding } = this.constantsOf(held);
    if (guarding[gate]) return [];
    const found: number[] = [];
    for (let target = this.firstTarget[gate]; target >= 0; target = this.nextTarget[target]) {
      const onOutput = slot[target] === OUTPUT_SLOT;
      const source = onOutput ? gate : this.inputsOf(gate)[slot[target]];
      if ((onOutput || !shut[gate]) && values[source] !== stuck[target]) found.push(target);
    }
    return found;
  }
}
