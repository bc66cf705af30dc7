/** Random test problems, and a plain simulator for them that shares no code with the product. */
import { AND, INPUT, OR, UNKNOWN, XOR } from "../../core/circuit/circuit.js";
import { placeTargets } from "../../core/circuit/test-model/place-targets.js";
import { Random } from "../../core/math/random.js";

/** Every line has both faults. With `copies`, some faults also sit on a second gate. */
export function randomProblem(
  seed,
  {
    inputs = 7,
    gates = 45,
    unknowns = 0,
    conditions = false,
    constrained = false,
    copies = false,
    wide = false,
    outputShare = 4,
  } = {},
) {
  const random = new Random(seed);
  const kinds = [AND, OR, ...Array(unknowns).fill(UNKNOWN), ...Array(inputs).fill(INPUT)];
  const fanins = kinds.map(() => []);
  for (let gate = 0; gate < gates; gate++) {
    const pick = () =>
      random.below(3) ? kinds.length - 1 - random.below(inputs) : random.below(kinds.length);
    fanins.push(
      Array.from({ length: wide && gate % 9 === 8 ? 9 + gate : 1 + random.below(3) }, pick),
    );
    kinds.push([AND, OR, AND, OR, XOR][random.below(5)] + random.below(2));
  }
  const faninStart = [0];
  for (const list of fanins) faninStart.push(faninStart.at(-1) + list.length);
  const circuit = {
    size: kinds.length,
    kind: Uint8Array.from(kinds),
    faninStart: Int32Array.from(faninStart),
    fanin: Int32Array.from(fanins.flat()),
  };
  const outputs = Int32Array.from(kinds.keys()).filter(
    (gate) => gate > kinds.length - 4 || random.below(outputShare) === 0,
  );
  const faults = fanins
    .flatMap((list, gate) =>
      [-1, ...list.keys()].flatMap((slot) => [0, 1].map((stuck) => ({ gate, slot, stuck }))),
    )
    .map(({ gate, slot, stuck }, faultClass) => ({
      faultClass,
      copies: copies && slot < 0 && gate > 12 ? [gate, random.below(gate)] : [gate],
      slot,
      stuck,
      condition: conditions ? random.below(kinds.length) : -1,
    }));
  const legal = constrained ? kinds.length - 1 - random.below(gates) : -1;
  const original = {
    circuit,
    inputs: Int32Array.from(kinds.keys()).filter((gate) => kinds[gate] === INPUT),
    outputs,
    legal,
  };
  return { ...placeTargets(original, faults), original, faults };
}

/** The value of every gate, as 0, 1 or 2 for unknown. */
export function simulate({ circuit, inputs }, pattern, fault) {
  const values = [];
  const held = (gate, slot) => fault?.slot === slot && fault.copies.includes(gate);
  for (let gate = 0; gate < circuit.size; gate++) {
    const kind = circuit.kind[gate];
    const sources = [
      ...circuit.fanin.subarray(circuit.faninStart[gate], circuit.faninStart[gate + 1]),
    ];
    const given = sources.map((source, slot) => (held(gate, slot) ? fault.stuck : values[source]));
    let value = 2;
    if (kind === INPUT) value = pattern[inputs.indexOf(gate)];
    else if (kind < OR) value = given.includes(0) ? 0 : given.includes(2) ? 2 : 1;
    else if (kind < XOR) value = given.includes(1) ? 1 : given.includes(2) ? 2 : 0;
    else if (kind < INPUT && !given.includes(2)) value = given.filter(Boolean).length % 2;
    values.push(held(gate, -1) ? fault.stuck : value < 2 ? value ^ (kind % 2) : 2);
  }
  return values;
}

/** The response columns at which a legal pattern shows the fault for sure. */
export function failingColumns(problem, pattern, fault, good = simulate(problem, pattern)) {
  if (problem.legal >= 0 && good[problem.legal] !== 1) return [];
  if (fault.condition >= 0 && good[fault.condition] !== fault.stuck) return [];
  const faulty = simulate(problem, pattern, fault);
  return [...problem.outputs.keys()].filter(
    (column) => good[problem.outputs[column]] + faulty[problem.outputs[column]] === 1,
  );
}

/** For each target, whether any of the patterns detects it. */
export function detectedBy({ original, faults, targetClass }, patterns) {
  const goods = patterns.map((pattern) => simulate(original, pattern));
  return [...targetClass].map((each) =>
    patterns.some(
      (pattern, at) => failingColumns(original, pattern, faults[each], goods[at]).length > 0,
    ),
  );
}

export function allPatterns(width) {
  return Array.from({ length: 2 ** width }, (_, row) =>
    new Uint8Array(width).map((__, bit) => (row >> bit) & 1),
  );
}

export const VARIANTS = [
  ["plain", {}],
  ["with unknowns", { unknowns: 2 }],
  ["with conditions", { conditions: true, unknowns: 1 }],
  ["with a constraint", { constrained: true }],
  ["with several sites", { copies: true, unknowns: 1 }],
  ["with wide gates", { wide: true, gates: 27 }],
  ["with few outputs", { outputShare: 30, unknowns: 1 }],
];
