import { CircuitSolver } from "scanloom/sdk/atpg";
import { bitIndex, evaluateCircuit, INPUT, unrollTest } from "scanloom/sdk/circuit";
import type { TestProblem } from "scanloom/sdk/circuit";
import type { Bit, Netlist } from "scanloom/sdk/netlist";
import type { Architecture, Column, Pattern, PatternSet } from "scanloom/sdk/test";
import type { DelayPath, DelayTest, DelayTests, PathEnd, VectorPair } from "./delay-tests.js";
import { RobustConditions, type Condition, type Unrolled, type Way } from "./robust.js";

/** Conflicts allowed in a search whose failure loses a path. */
export const THOROUGH = 2000;

/** In place of the shift, a new input for each flip-flop. */
function unrollFreely(netlist: Netlist, architecture: Architecture): Unrolled {
  return unrollTest(
    netlist,
    architecture,
    "shift",
    (_, { builder }, { frame }) =>
      new Map([...frame.stored.keys()].map((bit) => [bit, builder.add(INPUT, [])])),
  );
}

/** Finds two-pattern tests. It holds one pattern, which each successful search changes. */
export class PairSolver {
  private readonly test: Unrolled;
  private readonly robust: RobustConditions;
  /** The same for every launch, so that their patterns can share a set. */
  readonly columns: Pick<PatternSet, "inputs" | "outputs">;
  private readonly outputGates: number[];
  private readonly problem: TestProblem;
  private readonly solver: CircuitSolver;

  /** With the launch `any`, the second state is free, as if every flip-flop held two bits. */
  constructor(
    netlist: Netlist,
    architecture: Architecture,
    private readonly launch: "capture" | "shift" | "any",
    ends: readonly PathEnd[],
    firstAdded: number,
  ) {
    const test =
      launch === "any"
        ? unrollFreely(netlist, architecture)
        : unrollTest(netlist, architecture, launch);
    this.test = test;
    const onShift = launch !== "capture";
    this.robust = new RobustConditions(test, architecture.protocol, onShift, ends, firstAdded);
    const rank = (column: Column): number =>
      column.kind === "state" ? bitIndex(test.logic, column.instance, column.state) : -1;
    const order = [...test.outputs.keys()].sort(
      (a, b) => rank(test.outputs[a]) - rank(test.outputs[b]),
    );
    this.columns = { inputs: test.stimulus.columns, outputs: order.map((at) => test.outputs[at]) };
    this.outputGates = order.map((at) => test.outputGates[at]);
    const second = launch === "any" ? [...test.start.stored.values()] : [];
    const [none, noBits] = [new Int32Array(0), new Uint8Array(0)];
    this.problem = {
      circuit: test.unroller.builder.finish(),
      inputs: Int32Array.from(test.stimulus.gates.concat(second)),
      outputs: none,
      legal: test.legal,
      targets: { gate: none, slot: none, stuck: noBits, condition: none },
    };
    this.solver = new CircuitSolver(this.problem);
    this.restart(new Uint8Array(this.problem.inputs.length));
  }

  /** Begins again from a pattern, with nothing locked. */
  restart(pattern: Uint8Array): void {
    this.solver.restart(pattern);
  }

  /** From the end back to the start. */
  pathConditions({ nodes, end }: Pick<DelayPath, "nodes" | "end">): Condition[] {
    const stages = nodes.slice(1).map((to, at) => this.robust.stage(nodes[at], to));
    return [this.robust.capture(nodes.at(-1)!, end)].concat(stages.reverse());
  }

  /** A path is served by any pair that tests it. */
  conditionsOf({ path, pair }: Pick<DelayTest, "path" | "pair">): Condition[] {
    return path ? this.pathConditions(path) : [this.pairCondition(pair!)];
  }

  pairCondition({ first, second, ports }: VectorPair): Condition {
    const { logic, stimulus, start } = this.test;
    const holds = (stored: ReadonlyMap<number, number>, values: VectorPair["first"]): number[] =>
      values.map(
        ({ instance, state, value }) => 2 * stored.get(bitIndex(logic, instance, state))! + value,
      );
    const held = Array.from(
      ports,
      ([port, value]) => 2 * start.ports.get(stimulus.inputGate(port))! + value,
    );
    return [holds(stimulus.frame.stored, first).concat(holds(start.stored, second), held)];
  }

  solve(
    conditions: readonly Condition[],
    conflictLimit: number,
  ): ReturnType<CircuitSolver["solve"]> {
    const { solver } = this;
    const isOpen = (way: Way): boolean => !way.some((value) => solver.isRuledOut(solver.is[value]));
    const open = this.withLegal(conditions).map((ways) => ways.filter(isOpen));
    if (open.some((ways) => ways.length === 0)) return "impossible";
    const answer = solver.solve(this.literalsFor(open), conflictLimit);
    solver.lock([]);
    return answer;
  }

  /** Keeps conditions that were just satisfied so, whatever is asked later. */
  lock(conditions: readonly Condition[]): void {
    this.solver.lock(this.holding(conditions));
  }

  /** With the launch `any`: the few values that conditions which were just satisfied rest on. */
  pairFor(conditions: readonly Condition[]): VectorPair {
    const { solver } = this;
    const { logic, stimulus, start } = this.test;
    const isNeeded = solver.support(this.holding(conditions));
    const valueOf = (gate: number): Bit[] =>
      isNeeded(solver.is[2 * gate + 1]) ? [solver.holds(solver.is[2 * gate + 1]) ? 1 : 0] : [];
    const valuesOf = (stored: ReadonlyMap<number, number>): VectorPair["first"] =>
      [...stored].flatMap(([bit, gate]) => {
        const { instance, state } = logic.bits[bit];
        return valueOf(gate).map((value) => ({ instance, state, value }));
      });
    const ports = stimulus.columns.flatMap((column, index) =>
      column.kind === "port"
        ? valueOf(stimulus.gates[index]).map((value) => [column.port, value] as const)
        : [],
    );
    return {
      first: valuesOf(stimulus.frame.stored),
      second: valuesOf(start.stored),
      ports: new Map(ports),
    };
  }

  /** The pattern as it stands, with its response. */
  pattern(): Pattern {
    const { circuit, inputs: gates } = this.problem;
    const inputs = this.solver.pattern();
    const values = new Uint8Array(circuit.size);
    gates.forEach((gate, index) => (values[gate] = inputs[index]));
    evaluateCircuit(circuit, values);
    const outputs = Uint8Array.from(this.outputGates, (gate) => values[gate]);
    return { inputs, outputs, launch: this.launch === "capture" ? "capture" : "shift" };
  }

  /** For each condition, what all its ways share, and a new literal that asks for one of them. */
  private literalsFor(conditions: readonly Condition[]): number[] {
    const { solver } = this;
    const literals = new Set<number>();
    for (const condition of conditions) {
      const ways = condition.map((way) => way.map((value) => solver.is[value]));
      const [first, ...others] = ways;
      for (const literal of first)
        if (others.every((way) => way.includes(literal))) literals.add(literal);
      if (others.length > 0) literals.add(solver.anyOf(ways.map((way) => solver.allOf(way))));
    }
    return [...literals];
  }

  private withLegal(conditions: readonly Condition[]): readonly Condition[] {
    const { legal } = this.problem;
    return legal < 0 ? conditions : conditions.concat([[[2 * legal + 1]]]);
  }

  private holding(conditions: readonly Condition[]): number[] {
    const { solver } = this;
    const { is } = solver;
    return this.withLegal(conditions).flatMap((ways) =>
      ways.find((way) => way.every((value) => solver.holds(is[value])))!.map((value) => is[value]),
    );
  }
}

/** A solver for some tests of a design whose chains are built. */
export function solverFor(
  netlist: Netlist,
  architecture: Architecture,
  launch: "capture" | "shift",
  { tests, instanceCount }: DelayTests,
): PairSolver {
  const ends = tests.flatMap(({ path }) => path?.end ?? []);
  return new PairSolver(netlist, architecture, launch, ends, instanceCount);
}

/** Tries the test's own pair first: where the chain suits that, the search cannot fail. */
export function solveTest(solver: PairSolver, test: DelayTest, conflictLimit: number): boolean {
  const conditions = solver.conditionsOf(test);
  if (test.path && test.pair) {
    const guided = [solver.pairCondition(test.pair)].concat(conditions);
    if (solver.solve(guided, conflictLimit) === "satisfied") return true;
  }
  return solver.solve(conditions, conflictLimit) === "satisfied";
}
