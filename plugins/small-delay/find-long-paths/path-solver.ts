/** Whether a pattern exists in which every net of a path switches, and the side inputs let it pass. */
import { CircuitSolver } from "scanloom/sdk/atpg";
import { OPEN } from "scanloom/sdk/netlist";
import type { End } from "../path-ends.js";
import { finalValue, type Sides } from "../path-graph.js";
import type { TimedTest } from "../timed-test.js";
import { completionsOf, type Completions } from "./completions.js";

/** Conflicts allowed in one search. A part of a path that needs more counts as false. */
const CONFLICTS = 200;

/** A path or a part of one: from `first`, through arcs, to `last`. */
export interface Stretch {
  readonly first: number;
  readonly last: number;
  readonly arcs: readonly number[];
  readonly end?: End;
}

/** Literals that must all hold, and lists of ways of which one each must. */
interface Needs {
  readonly literals: number[];
  readonly choices: number[][][];
}

/** It holds one pattern, which each successful search changes. */
export class PathSolver {
  /** How many searches it has made. */
  searches = 0;
  private readonly solver: CircuitSolver;
  private readonly completions: Completions;

  constructor(private readonly test: TimedTest) {
    this.completions = completionsOf(test);
    this.solver = new CircuitSolver({ ...test.problem, circuit: this.completions.circuit });
    this.solver.restart(new Uint8Array(test.problem.inputs.length));
  }

  /** Whether the pattern sensitises a whole path that has this stretch. */
  isSensitised(stretch: Stretch): boolean {
    const { literals, choices } = this.needsOf(stretch);
    return this.holds(literals) && choices.every((ways) => ways.some((way) => this.holds(way)));
  }

  /** Changes the pattern so that it does, if it can. */
  sensitise(stretch: Stretch): boolean {
    if (this.isSensitised(stretch)) return true;
    const { solver } = this;
    const { literals, choices } = this.needsOf(stretch);
    if (choices.some((ways) => ways.length === 0)) return false;
    this.searches++;
    for (const ways of choices) literals.push(solver.anyOf(ways.map((way) => solver.allOf(way))));
    const answer = solver.solve(literals, CONFLICTS);
    solver.lock([]);
    return answer === "satisfied";
  }

  private needsOf({ first, last, arcs, end }: Stretch): Needs {
    const { solver } = this;
    const { problem, graph, before, after } = this.test;
    const { isReached, leadsOn } = this.completions;
    const literals: number[] = [];
    for (const node of [first, ...arcs.map((arc) => graph.arcs.to[arc])]) {
      const value = finalValue(node);
      literals.push(
        solver.is[2 * before[node >> 1] + 1 - value],
        solver.is[2 * after[node >> 1] + value],
      );
    }
    const choices: number[][][] = [];
    for (const arc of arcs) {
      const ways = graph.arcs.sides[arc]
        .map((sides) => this.literalsOf(arc, sides))
        .filter((way) => way !== undefined);
      if (ways.length === 1) literals.push(...ways[0]);
      else choices.push(ways);
    }
    for (const gate of [problem.legal, end?.isSeen ?? leadsOn[last >> 1], isReached[first >> 1]])
      if (gate >= 0) literals.push(solver.is[2 * gate + 1]);
    return { literals, choices };
  }

  /** The side inputs by which the pattern lets an arc pass. */
  sidesAt(arc: number): Sides {
    return this.test.graph.arcs.sides[arc].find((sides) => {
      const literals = this.literalsOf(arc, sides);
      return literals && this.holds(literals);
    })!;
  }

  private holds(literals: readonly number[]): boolean {
    return literals.every((literal) => this.solver.holds(literal));
  }

  /** Absent if a side input is open. */
  private literalsOf(arc: number, sides: Sides): number[] | undefined {
    const { graph, after } = this.test;
    const first = graph.firstPinOf(arc);
    const nets = sides.map((side) => graph.netlist.pinNet[first + (side >> 1)]);
    if (nets.includes(OPEN)) return undefined;
    return nets.map((net, at) => this.solver.is[2 * after[net] + (sides[at] & 1)]);
  }
}
