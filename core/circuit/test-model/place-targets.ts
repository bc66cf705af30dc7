import { addToGroup } from "../../math/group-by.js";
import { AND, CircuitBuilder, INVERTED, OR, OUTPUT_SLOT, type Circuit } from "../circuit.js";
import type { GateCondition } from "../faults/collapse.js";
import { structureOf, type TestProblem } from "../faults/problem.js";

/** A fault on the same line of one or more copies of a gate. */
export interface PlacedFault {
  readonly faultClass: number;
  readonly copies: readonly number[];
  readonly slot: number;
  readonly stuck: number;
  readonly condition: number;
}

/** A gate that has the value `level` just when all the conditions hold; -1 if there are none. */
export function conditionGate(
  builder: CircuitBuilder,
  conditions: readonly GateCondition[],
  level: number,
  copyOf: (condition: GateCondition) => number,
): number {
  if (conditions.length === 0) return -1;
  const gates = conditions.map((each) =>
    each.value === level ? copyOf(each) : builder.not(copyOf(each)),
  );
  return gates.length === 1 ? gates[0] : builder.add(level ? AND : OR, gates);
}

export type Unfaulted = Omit<TestProblem, "targets">;

/**
 * Turns each fault with several sites into a fault with one: a new constant 0 that, stuck at 1,
 * forces every site through an added gate. The engines then need to know only single sites.
 */
function joinSites(problem: Unfaulted, faults: readonly PlacedFault[]): [Unfaulted, PlacedFault[]] {
  const { size, kind, faninStart, fanin }: Circuit = problem.circuit;
  const builder = new CircuitBuilder();
  const lineOf = (gate: number, slot: number): number =>
    slot === OUTPUT_SLOT ? gate : size + faninStart[gate] + slot;
  const forcers = new Map<number, { control: number; stuck: number }[]>();
  const controls = faults.map(({ copies, slot, stuck }) => {
    if (copies.length === 1) return -1;
    const control = builder.add(OR, []);
    for (const line of copies.map((gate) => lineOf(gate, slot))) {
      addToGroup(forcers, line, { control, stuck });
    }
    return control;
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
  return [
    {
      circuit: builder.finish(),
      inputs: problem.inputs.map((gate) => own[gate]),
      outputs: problem.outputs.map(move),
      legal: move(problem.legal),
    },
    faults.map((fault, index) =>
      controls[index] < 0
        ? { ...fault, copies: [own[fault.copies[0]]], condition: move(fault.condition) }
        : { ...fault, copies: [controls[index]], slot: OUTPUT_SLOT, stuck: 1 },
    ),
  ];
}

/** Makes the faults the targets of a problem, ordered by stem, and returns the class of each. */
export function placeTargets(
  unfaulted: Unfaulted,
  placed: readonly PlacedFault[],
): { problem: TestProblem; targetClass: Int32Array } {
  const several = placed.some((fault) => fault.copies.length > 1);
  const [base, faults] = several ? joinSites(unfaulted, placed) : [unfaulted, placed];
  const count = faults.length;
  const targets = {
    gate: new Int32Array(count),
    slot: new Int32Array(count),
    stuck: new Uint8Array(count),
    condition: new Int32Array(count),
  };
  const problem = { ...base, targets };
  const { stem } = structureOf(problem);
  const next = new Int32Array(base.circuit.size + 1);
  for (const fault of faults) next[stem[fault.copies[0]] + 1]++;
  for (let gate = 1; gate < next.length; gate++) next[gate] += next[gate - 1];
  const targetClass = new Int32Array(count);
  for (const { faultClass, copies, slot, stuck, condition } of faults) {
    const target = next[stem[copies[0]]]++;
    targetClass[target] = faultClass;
    targets.gate[target] = copies[0];
    targets.slot[target] = slot;
    targets.stuck[target] = stuck;
    targets.condition[target] = condition;
  }
  return { problem, targetClass };
}
