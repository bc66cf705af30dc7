/**
 * The clauses that all faults share: the fault-free circuit, and for each line a literal that asks for a
 * sensitised path from it to an output. As a pattern fills up, propagation makes these literals false,
 * which rules out most faults at no further cost.
 */
import { FALSE, freeze, reserveVariables, TRUE } from "./clauses";
import {
  encodeGate,
  literalWithCosts,
  ones,
  pairOf,
  requireAll,
  requireAny,
  resultOne,
  resultZero,
  startEncoder,
  WIDEST_GATE,
  zeros,
} from "./encoder";
import { finishRules } from "./closed-paths";
import { List, Vector, vector } from "./memory";
import {
  edgeOf,
  fanin,
  faninStart,
  fanoutEdges,
  fanoutStart,
  gateCount,
  hasUnknowns,
  INPUT,
  inputCount,
  inputGates,
  kinds,
  observed,
  targetCondition,
  targetCount,
  targetGate,
  targetStuck,
  XOR,
} from "./problem";
import { startPropagator } from "./propagator";
import { finishWitness, startWitness, witnessSize } from "./witness";

/** `literalOf[2 * gate + value]`: the gate surely has that value. */
export let literalOf: Vector<i32> = vector<i32>(0);
/** By edge: the literal under which it lets a change on another input of its gate through. */
export let passes: Vector<i32> = vector<i32>(0);
export let gatePath: Vector<i32> = vector<i32>(0);
export let edgePath: Vector<i32> = vector<i32>(0);
/** By target: the literals that its line has the other value, that its condition holds, and that ask for a path. */
export let excitedOf: Vector<i32> = vector<i32>(0);
export let enabledOf: Vector<i32> = vector<i32>(0);
export let pathOf: Vector<i32> = vector<i32>(0);

const needs = new List();

/** Enough variables for the circuit, its paths, and one faulty copy with its own. */
function variablesNeeded(): i32 {
  let count = 64 + inputCount + (faninStart[gateCount] >> 2);
  for (let gate = 0; gate < gateCount; gate++) {
    const width = faninStart[gate + 1] - faninStart[gate];
    const isXor = <i32>kinds[gate] >= XOR;
    let own = isXor ? width : (width + 2) >> 2;
    if (hasUnknowns) own = isXor ? 3 * width + 3 : 2 * own;
    count += 2 * own + 3 + (width > WIDEST_GATE ? 3 * width : width);
  }
  return count;
}

function encodeCircuit(): void {
  for (let index = 0; index < 2 * gateCount; index++) literalOf[index] = FALSE;
  for (let input = 0; input < inputCount; input++) {
    const literal = literalWithCosts(1, 1);
    literalOf[2 * inputGates[input]] = literal ^ 1;
    literalOf[2 * inputGates[input] + 1] = literal;
  }
  for (let gate = 0; gate < gateCount; gate++) {
    const kind = <i32>kinds[gate];
    if (kind >= INPUT) continue;
    zeros.length = 0;
    ones.length = 0;
    const first = faninStart[gate];
    for (let edge = first; edge < faninStart[gate + 1]; edge++) {
      zeros.push(literalOf[2 * fanin[edge]]);
      ones.push(literalOf[2 * fanin[edge] + 1]);
    }
    encodeGate(kind);
    literalOf[2 * gate] = resultZero;
    literalOf[2 * gate + 1] = resultOne;
    const passing = kind >> 1 == 0 ? ones : zeros;
    for (let slot = 0; slot < passing.length; slot++) passes[first + slot] = passing[slot];
  }
}

/** The edges of a wide gate share their demands on the inputs before them, and on those after them. */
function encodeWidePaths(gate: i32): void {
  let before = gatePath[gate];
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    edgePath[edge] = before;
    before = requireAll(pairOf(before, passes[edge]));
  }
  let after = TRUE;
  for (let edge = faninStart[gate + 1] - 1; edge >= faninStart[gate]; edge--) {
    edgePath[edge] = requireAll(pairOf(edgePath[edge], after));
    after = requireAll(pairOf(after, passes[edge]));
  }
}

function encodePaths(): void {
  for (let gate = gateCount - 1; gate >= 0; gate--) {
    needs.length = 0;
    for (let branch = fanoutStart[gate]; branch < fanoutStart[gate + 1]; branch++)
      needs.push(edgePath[fanoutEdges[branch]]);
    gatePath[gate] = observed[gate] ? TRUE : requireAny(needs);
    const first = faninStart[gate];
    const end = faninStart[gate + 1];
    if (end - first > WIDEST_GATE) {
      encodeWidePaths(gate);
      continue;
    }
    for (let edge = first; edge < end; edge++) {
      needs.length = 0;
      for (let side = first; side < end; side++) if (side != edge) needs.push(passes[side]);
      needs.push(gatePath[gate]);
      edgePath[edge] = requireAll(needs);
    }
  }
}

function describeTargets(): void {
  excitedOf = vector<i32>(targetCount);
  enabledOf = vector<i32>(targetCount);
  pathOf = vector<i32>(targetCount);
  for (let target = 0; target < targetCount; target++) {
    const edge = edgeOf(target);
    const stuck = <i32>targetStuck[target];
    const condition = targetCondition[target];
    excitedOf[target] = literalOf[2 * (edge < 0 ? targetGate[target] : fanin[edge]) + (stuck ^ 1)];
    enabledOf[target] = condition < 0 ? TRUE : literalOf[2 * condition + stuck];
    pathOf[target] = edge < 0 ? gatePath[targetGate[target]] : edgePath[edge];
  }
}

export function buildFormula(): void {
  reserveVariables(variablesNeeded());
  startPropagator();
  startEncoder();
  startWitness();
  literalOf = vector<i32>(2 * gateCount);
  passes = vector<i32>(faninStart[gateCount]);
  gatePath = vector<i32>(gateCount);
  edgePath = vector<i32>(faninStart[gateCount]);
  encodeCircuit();
  finishWitness();
  encodePaths();
  finishRules();
  freeze(2 * witnessSize);
  describeTargets();
}
