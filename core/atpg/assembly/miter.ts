/**
 * Adds a faulty copy of a fault's fanout cone to the formula, with a chain of differing signals from the
 * fault to an output (Larrabee, "Test Pattern Generation Using Boolean Satisfiability").
 */
import { FALSE, TRUE } from "./clauses";
import {
  demandEither,
  encodeGate,
  literalWithCosts,
  ones,
  requireAny,
  resultOne,
  resultZero,
  simplify,
  zeros,
} from "./encoder";
import { edgePath, literalOf, passes } from "./formula";
import { List, Queue, Vector, vector } from "./memory";
import { reachedIn, window } from "./probe";
import {
  dominator,
  edgeOf,
  fanin,
  faninStart,
  fanoutEdges,
  fanoutGates,
  fanoutStart,
  gateCount,
  kinds,
  observed,
  targetGate,
  targetStuck,
} from "./problem";
import { value } from "./propagator";

/**
 * In place of a number of gates: those of the probe's window are copied, and a sensitised path must lead on.
 * A test must then be checked. With a number, leaving the first gates counts as detection, so only "no test" is sure.
 */
export const IN_WINDOW = 0;

const queue = new Queue();
let faultyLiteralOf: Vector<i32> = vector<i32>(0);
/** For a copied gate: the literal that asks for a difference there that reaches an output. */
let chain: Vector<i32> = vector<i32>(0);
/** The stamp for a gate that may differ, and its negative for one that was left out. */
let status: Vector<i32> = vector<i32>(0);
let stamp: i32 = 0;
/** The gates that may differ, in order. */
const copied = new List();
const onward = new List();
/** Whether the last miter left any gate out. */
export let isPartial: bool = false;

export function startMiter(): void {
  queue.reserve(gateCount);
  faultyLiteralOf = vector<i32>(2 * gateCount);
  chain = vector<i32>(gateCount);
  status = vector<i32>(gateCount);
}

function copyGate(gate: i32, target: i32): void {
  const faultyEdge = edgeOf(target);
  let one = targetStuck[target] ? TRUE : FALSE;
  let zero = one ^ 1;
  if (gate != targetGate[target] || faultyEdge >= 0) {
    zeros.length = 0;
    ones.length = 0;
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const input = fanin[edge];
      const literals = status[input] == stamp ? faultyLiteralOf : literalOf;
      zeros.push(edge == faultyEdge ? zero : literals[2 * input]);
      ones.push(edge == faultyEdge ? one : literals[2 * input + 1]);
    }
    encodeGate(kinds[gate]);
    zero = resultZero;
    one = resultOne;
  }
  if (zero == simplify(literalOf[2 * gate]) && one == simplify(literalOf[2 * gate + 1])) return;
  faultyLiteralOf[2 * gate] = zero;
  faultyLiteralOf[2 * gate + 1] = one;
  status[gate] = stamp;
  copied.push(gate);
  for (let branch = fanoutStart[gate]; branch < fanoutStart[gate + 1]; branch++)
    if (dominator[fanoutGates[branch]] >= 0) queue.add(fanoutGates[branch]);
}

function areBothFalse(first: i32, second: i32): bool {
  return value[first] < 0 && value[second] < 0;
}

function chainFrom(gate: i32, gates: i32): i32 {
  onward.length = 0;
  if (observed[gate]) onward.push(TRUE);
  for (let branch = fanoutStart[gate]; branch < fanoutStart[gate + 1]; branch++) {
    const sink = fanoutGates[branch];
    if (status[sink] == stamp) onward.push(chain[sink]);
    if (status[sink] == -stamp)
      onward.push(gates == IN_WINDOW ? edgePath[fanoutEdges[branch]] : TRUE);
  }
  const continues = requireAny(onward);
  // A buffer or an inverter differs just if its input does.
  if (faninStart[gate + 1] - faninStart[gate] == 1 && gate != copied[0]) return continues;
  const zero = literalOf[2 * gate];
  const one = literalOf[2 * gate + 1];
  const faultyZero = faultyLiteralOf[2 * gate];
  const faultyOne = faultyLiteralOf[2 * gate + 1];
  const isStuck = areBothFalse(zero ^ 1, faultyOne) || areBothFalse(one ^ 1, faultyZero);
  if (continues == FALSE || isStuck || areBothFalse(zero, one)) return FALSE;
  // No difference passes a gate that an input from outside the cone decides.
  onward.length = 0;
  onward.push(continues);
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1] && gate != copied[0]; edge++) {
    if (status[fanin[edge]] == stamp) continue;
    if (value[passes[edge]] < 0) return FALSE;
    onward.push(passes[edge]);
  }
  const differs = literalWithCosts(1, 0);
  for (let index = 0; index < onward.length; index++) demandEither(differs, onward[index], FALSE);
  demandEither(differs, zero, one);
  demandEither(differs, zero ^ 1, faultyOne);
  demandEither(differs, one ^ 1, faultyZero);
  return differs;
}

/** Returns the literal that asks for the target to be detected, with so many gates copied. */
export function encodeMiter(target: i32, gates: i32): i32 {
  stamp++;
  copied.length = 0;
  isPartial = false;
  copyGate(targetGate[target], target);
  while (queue.count > 0) {
    const gate = queue.take();
    if (gates == IN_WINDOW ? reachedIn[gate] == window : copied.length < gates) {
      copyGate(gate, target);
    } else {
      status[gate] = -stamp;
      isPartial = true;
    }
  }
  for (let index = copied.length - 1; index >= 0; index--)
    chain[copied[index]] = chainFrom(copied[index], gates);
  return copied.length > 0 ? chain[copied[0]] : FALSE;
}
