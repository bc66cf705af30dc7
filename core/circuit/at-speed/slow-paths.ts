/** The paths that a good chip need not pass in one period, as gates of the logic model. */
import { groupBy } from "../../math/group-by.js";
import { heldWithTestOff } from "../../model/chip-pins.js";
import type { Constraints, PathException, PathPoint } from "../../model/constraints.js";
import { variablesOf } from "../../model/expression.js";
import { cellOf } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import type { Protocol } from "../../model/test-rules.js";
import { clockTreesOf, treeFinder } from "../clock-trees.js";
import { logicInShift, logicUnder } from "../held-logic.js";
import { bitIndex, type LogicModel, type StoredBit } from "../logic-model.js";
import { reachedFrom } from "../test-model/domains.js";
import { gatesAt, periodOf, sdcClocksOf } from "./sdc-clocks.js";

export interface SlowPaths {
  /** Flip-flops, by index in `logic.bits`; any, if absent. Inputs start no path, since they stay still. */
  readonly from?: readonly number[];
  /** A path passes a gate of each list, in turn. */
  readonly through: readonly (readonly number[])[];
  /** Gates at flip-flops and outputs; any, if absent. */
  readonly to?: readonly number[];
}

/** The gates that decide what a flip-flop holds next. */
export function endsOf({ next, clock, clear, preset }: StoredBit): number[] {
  return [next, clock, clear, preset].filter((gate) => gate >= 0);
}

class Resolver {
  /** The flip-flops that have the same clocks. */
  private readonly domains: { clocks: string[]; periodNs: number; bits: number[] }[];

  constructor(
    private readonly logic: LogicModel,
    private readonly constraints: Constraints,
  ) {
    const clocksOf = sdcClocksOf(logic, constraints);
    const namesOf = (bit: number): string[] => clocksOf.get(bit)!.map(({ name }) => name);
    const groups = groupBy([...clocksOf.keys()], (bit) => namesOf(bit).join("\n"));
    this.domains = [...groups.values()].map((bits) => ({
      clocks: namesOf(bits[0]),
      periodNs: periodOf(clocksOf.get(bits[0])!),
      bits,
    }));
  }

  /** A start or an end that is no flip-flop, clock or port cuts the path there, and so counts as passed through. */
  pathsOf({ from, through, to }: PathException): SlowPaths[] {
    const passed = through.map((points) => this.gatesOf(points));
    const [starts, ends] = [from, to].map((points) => this.gatesOf(this.inner(points ?? [])));
    const paths: SlowPaths[] = [];
    const addEnds = (bits: number[] | undefined, stages: number[][], own?: string[]): void => {
      paths.push({ from: bits, through: stages, to: to && this.endsAt(to, from, own) });
      if (ends.length > 0) paths.push({ from: bits, through: [...stages, ends] });
    };
    addEnds(
      from?.flatMap((point) => this.flipFlopsAt(point)),
      passed,
    );
    if (starts.length > 0) addEnds(undefined, [starts, ...passed]);
    for (const { clocks, bits } of this.domains)
      if (from?.some(({ clock }) => clocks.includes(clock!))) addEnds(bits, passed, clocks);
    return paths;
  }

  /** Outputs are compared before the fastest clock captures, which is too soon for the others. */
  toOutputs(): SlowPaths[] {
    const periods = this.domains.map(({ periodNs }) => periodNs);
    const fastest = Math.min(...periods);
    if (periods.every((periodNs) => periodNs === fastest)) return [];
    const inTime = new Set(
      this.domains.flatMap((each) => (each.periodNs === fastest ? each.bits : [])),
    );
    const from = [...this.logic.bits.keys()].filter((bit) => !inTime.has(bit));
    return [{ from, through: [], to: this.logic.ports.map(({ output }) => output) }];
  }

  private flipFlopsAt({ instance }: PathPoint): number[] {
    if (instance === undefined) return [];
    const { kind, states } = cellOf(this.logic.netlist, instance);
    if (kind === "black-box") return [];
    return states.flatMap((state, at) =>
      state.kind === "flip-flop" ? bitIndex(this.logic, instance, at) : [],
    );
  }

  private inner(points: readonly PathPoint[]): PathPoint[] {
    return points.filter(
      (point) => point.instance !== undefined && this.flipFlopsAt(point).length === 0,
    );
  }

  private gatesOf(points: readonly PathPoint[]): number[] {
    const { logic } = this;
    return points.flatMap(({ instance, pin, port }) => {
      if (instance !== undefined) return gatesAt(logic, instance, pin);
      return port === undefined ? [] : logic.ports[portOf(logic.netlist, port).index].output;
    });
  }

  /** `own` has the clocks of the starts. Flip-flops that select among the same clocks are on the same one at any time. */
  private endsAt(
    to: readonly PathPoint[],
    from: readonly PathPoint[] = [],
    own?: string[],
  ): number[] {
    const { logic, constraints } = this;
    return to.flatMap((point) => {
      const { clock, port } = point;
      if (port !== undefined) return this.gatesOf([point]);
      if (clock === undefined)
        return this.flipFlopsAt(point).flatMap((bit) => this.endsAtPin(logic.bits[bit], point.pin));
      const isWithin = from.some((start) => start.clock === clock);
      const bits = this.domains
        .filter(({ clocks }) => clocks.includes(clock) && (clocks !== own || isWithin))
        .flatMap((domain) => domain.bits);
      const outputs = constraints.outputDelays.filter((delay) => delay.clock === clock);
      return [
        ...bits.flatMap((bit) => endsOf(logic.bits[bit])),
        ...this.gatesOf(outputs.map((delay) => ({ port: delay.port }))),
      ];
    });
  }

  private endsAtPin(bit: StoredBit, pin?: string): number[] {
    if (pin === undefined) return endsOf(bit);
    const state = cellOf(this.logic.netlist, bit.instance).states[bit.state];
    const roles = (["clock", "clear", "preset", "next"] as const).filter(
      (role) => state[role] && variablesOf(state[role]).includes(pin),
    );
    return roles.length > 0 ? roles.map((role) => bit[role]) : endsOf(bit);
  }
}

/** A controller gives its whole tree the pulses of the free clock. Those are too fast for what a divider clocks in normal operation. */
function behindDividers(
  logic: LogicModel,
  protocol: Protocol,
  constraints?: Constraints,
): SlowPaths[] {
  const trees = clockTreesOf(logic, protocol).filter(([{ free }]) => free);
  if (trees.length === 0) return [];
  const treeOf = treeFinder(logic, protocol, logicInShift(logic, protocol));
  const normal = logicUnder(logic, heldWithTestOff(protocol));
  const clocksOf = constraints && sdcClocksOf(logic, constraints);
  return trees.map(([tree, root]) => {
    const reached = reachedFrom(logic, normal, [root], []);
    const from = [...logic.bits.keys()].filter((index) => {
      const bit = logic.bits[index];
      const isSlower = periodOf(clocksOf?.get(index) ?? []) > (tree.free!.periodNs ?? Infinity);
      return bit.kind === "flip-flop" && treeOf(bit) === tree && (!reached[bit.clock] || isSlower);
    });
    return { from, through: [], to: from.flatMap((bit) => endsOf(logic.bits[bit])) };
  });
}

function excepted(logic: LogicModel, constraints: Constraints): SlowPaths[] {
  const resolver = new Resolver(logic, constraints);
  const { exceptions = [] } = constraints;
  return [...exceptions.flatMap((each) => resolver.pathsOf(each)), ...resolver.toOutputs()];
}

export function slowPathsOf(
  logic: LogicModel,
  protocol: Protocol,
  given?: Constraints,
): SlowPaths[] {
  // The test clock reaches every tree, and may be a clock of the constraints too.
  const constraints =
    given && clockTreesOf(logic, protocol).length > 0
      ? { ...given, constants: new Map([...given.constants, ...heldWithTestOff(protocol)]) }
      : given;
  const all = (constraints ? excepted(logic, constraints) : [])
    .concat(behindDividers(logic, protocol, constraints))
    .filter(({ from, through, to }) => [from, to, ...through].every((list) => list?.length !== 0));
  // Those that differ only in their starts are followed together.
  const alike = groupBy(all, ({ through, to }) => JSON.stringify([through, to]));
  return [...alike.values()].map((paths) => ({
    ...paths[0],
    from: paths.every(({ from }) => from) ? paths.flatMap(({ from }) => from!) : undefined,
  }));
}
