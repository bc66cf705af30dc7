import { addToGroup } from "../../math/group-by.js";
import { IntList } from "../../math/int-list.js";
import { AND, CircuitBuilder, INVERTED, OR, OUTPUT_SLOT, type Circuit } from "../circuit.js";
import type { GateCondition, Ways } from "../faults/conditions.js";
import { structureOf, withTargets, type TestProblem } from "../faults/problem.js";

/** A fault on the same line of one or more copies of a gate. */
export interface PlacedFault {
  readonly faultClass: number;
  readonly copies: readonly number[];
  readonly slot: number;
  readonly stuck: number;
  readonly condition: number;
}

/** Placed faults in arrays, since a chip has millions. */
export class PlacedFaults {
  readonly faultClass = new IntList();
  /** The first copy of each. */
  readonly gate = new IntList();
  readonly slot = new IntList();
  readonly stuck = new IntList();
  readonly condition = new IntList();
  /** By position: the faults that have several copies. */
  readonly several = new Map<number, PlacedFault>();

  constructor(faults: readonly PlacedFault[] = []) {
    for (const fault of faults) this.push(fault);
  }

  push(fault: PlacedFault): void {
    const position = this.faultClass.push(fault.faultClass);
    this.gate.push(fault.copies[0]);
    this.slot.push(fault.slot);
    this.stuck.push(fault.stuck);
    this.condition.push(fault.condition);
    if (fault.copies.length > 1) this.several.set(position, fault);
  }
}

/** Builds the conditions of faults. Those of one cell or net have much in common, and share their gates. */
export class ConditionGates {
  private readonly made = new Map<number | string, number>();

  constructor(private readonly builder: CircuitBuilder) {}

  /** A gate that has the value `level` just when the fault acts; -1 if it always does. */
  gateFor(ways: Ways, level: number, copyOf: (condition: GateCondition) => number): number {
    if (ways.some(({ length }) => length === 0)) return -1;
    const literalOf = (each: GateCondition): number =>
      each.value === level ? copyOf(each) : this.inverse(copyOf(each));
    const terms = ways.map((way) => this.joined(level ? AND : OR, way.map(literalOf)));
    return this.joined(level ? OR : AND, terms);
  }

  private inverse(gate: number): number {
    if (!this.made.has(gate)) this.made.set(gate, this.builder.not(gate));
    return this.made.get(gate)!;
  }

  private joined(kind: number, inputs: readonly number[]): number {
    if (inputs.length === 1) return inputs[0];
    const key = `${kind} ${inputs.join()}`;
    if (!this.made.has(key)) this.made.set(key, this.builder.add(kind, inputs));
    return this.made.get(key)!;
  }
}

export type Unfaulted = Omit<TestProblem, "targets">;

/**
 * Turns each fault with several sites into a fault with one: a new constant 0 that, stuck at 1,
 * forces every site through an added gate. The engines then need to know only single sites.
 */
function joinSites(problem: TestProblem, several: PlacedFaults["several"]): TestProblem {
  const { size, kind, faninStart, fanin }: Circuit = problem.circuit;
  const builder = new CircuitBuilder();
  const lineOf = (gate: number, slot: number): number =>
    slot === OUTPUT_SLOT ? gate : size + faninStart[gate] + slot;
  const forcers = new Map<number, { control: number; stuck: number }[]>();
  const controls = [...several].map(([target, { copies, slot, stuck }]) => {
    const control = builder.add(OR, []);
    for (const line of copies.map((gate) => lineOf(gate, slot))) {
      addToGroup(forcers, line, { control, stuck });
    }
    return [target, control];
  });
  const forced = (line: number, gate: number): number =>
    (forcers.get(line) ?? []).reduce(
      (value, { control, stuck }) =>
        stuck
          ? builder.add(OR, [value, control])
          : builder.add(AND, [value, builder.add(AND | INVERTED, [control])]),
      gate,
    );

  const own = new Int32Array(size);
  const seen = new Int32Array(size);
  for (let gate = 0; gate < size; gate++) {
    const inputs: number[] = [];
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      inputs.push(forced(size + edge, seen[fanin[edge]]));
    own[gate] = builder.add(kind[gate], inputs);
    seen[gate] = forced(gate, own[gate]);
  }
  const move = (gate: number): number => (gate < 0 ? -1 : seen[gate]);
  const targets = {
    gate: problem.targets.gate.map((gate) => own[gate]),
    slot: problem.targets.slot.slice(),
    stuck: problem.targets.stuck.slice(),
    condition: problem.targets.condition.map(move),
  };
  for (const [target, control] of controls) {
    targets.gate[target] = control;
    targets.slot[target] = OUTPUT_SLOT;
    targets.stuck[target] = 1;
  }
  return {
    circuit: builder.finish(),
    inputs: problem.inputs.map((gate) => own[gate]),
    outputs: problem.outputs.map(move),
    legal: move(problem.legal),
    targets,
  };
}

/** Makes the faults the targets of a problem, ordered by stem, and returns the class of each. */
export function placeTargets(
  unfaulted: Unfaulted,
  placed: PlacedFaults | readonly PlacedFault[],
): { problem: TestProblem; targetClass: Int32Array } {
  const faults = placed instanceof PlacedFaults ? placed : new PlacedFaults(placed);
  const targets = {
    gate: faults.gate.view(),
    slot: faults.slot.view(),
    stuck: new Uint8Array(faults.stuck.view()),
    condition: faults.condition.view(),
  };
  let problem: TestProblem = { ...unfaulted, targets };
  if (faults.several.size > 0) problem = joinSites(problem, faults.several);
  const { stem } = structureOf(problem);
  const stems = problem.targets.gate.map((gate) => stem[gate]);
  const next = new Int32Array(problem.circuit.size + 1);
  for (let fault = 0; fault < stems.length; fault++) next[stems[fault] + 1]++;
  for (let gate = 1; gate < next.length; gate++) next[gate] += next[gate - 1];
  const order = new Int32Array(stems.length);
  for (let fault = 0; fault < stems.length; fault++) order[next[stems[fault]]++] = fault;
  return {
    problem: withTargets(problem, order),
    targetClass: order.map((fault) => faults.faultClass.items[fault]),
  };
}
