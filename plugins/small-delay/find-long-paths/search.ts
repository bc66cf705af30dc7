/**
 * The longest sensitisable path through each critical pin, by branch and bound. A part of a path
 * grows from the pin, back to a start and then on to an end, always by the slowest step that the
 * solver allows. The steps passed over wait by the least slack that they could still give. Each
 * pattern of the solver sensitises a whole path, so a search that runs out still ends with one.
 */
import { addToGroup, Heap } from "scanloom/sdk/math";
import type { End } from "../path-ends.js";
import type { Sides } from "../path-graph.js";
import type { TimedTest } from "../timed-test.js";
import { PathSolver, type Stretch } from "./path-solver.js";

/** Sums of the same delays in another order differ by less. */
const ROUNDING_NS = 1e-9;

export interface LongPath extends Stretch {
  readonly end: End;
  readonly slackNs: number;
  /** For each arc. */
  readonly sides: readonly Sides[];
}

interface Part extends Stretch {
  readonly isStarted: boolean;
  /** From `first`, or from the launch once it is started, to `last`. */
  readonly delayNs: number;
  /** No sensitisable path that holds this part has less slack. */
  readonly boundNs: number;
}

export class PathSearch {
  /** The critical lines at input pins and outputs, least slack first. */
  readonly lines: number[];
  /** The lines whose search ran out before it could show that there is no longer path. */
  unsettled = 0;
  private readonly solver: PathSolver;
  private readonly arcsInto = new Map<number, number[]>();
  private readonly arcsFrom = new Map<number, number[]>();
  private readonly endsAt = new Map<number, End[]>();
  private readonly nodeOfLine = new Map<number, number>();
  /** By line: the least slack of a path found through it, and what no path through it can beat. */
  private readonly foundNs: Float64Array;
  private readonly floorNs: Float64Array;

  /** A path that is at most `marginNs` shorter than the longest is as good. */
  constructor(
    private readonly test: TimedTest,
    private readonly marginNs: number,
    private readonly searchesPerPin: number,
  ) {
    const { graph, least, isCritical } = test;
    const { from, to, pin } = graph.arcs;
    this.solver = new PathSolver(test);
    from.forEach((node, arc) => {
      addToGroup(this.arcsInto, to[arc], arc);
      addToGroup(this.arcsFrom, node, arc);
      this.nodeOfLine.set(graph.lineAt(pin[arc], node), node);
    });
    for (const end of graph.ends) {
      addToGroup(this.endsAt, end.node, end);
      this.nodeOfLine.set(graph.lineAt(end.site, end.node), end.node);
    }
    this.lines = [...this.nodeOfLine.keys()]
      .filter((line) => isCritical[line])
      .sort((a, b) => least.slackNs[a] - least.slackNs[b] || a - b);
    this.foundNs = new Float64Array(graph.lineCount).fill(Infinity);
    this.floorNs = least.slackNs.slice();
  }

  get searches(): number {
    return this.solver.searches;
  }

  hasPath(line: number): boolean {
    return this.foundNs[line] < Infinity;
  }

  /** Whether a path found so far is as good as any through the line can be. */
  isServed(line: number): boolean {
    return !this.beats(this.floorNs[line], this.foundNs[line]);
  }

  /** A path through the line, unless it has none or an earlier one serves it. */
  longestThrough(line: number): LongPath | undefined {
    const { solver } = this;
    const lastSearch = solver.searches + this.searchesPerPin;
    const waiting = new Heap<Part>();
    let best: LongPath | undefined;
    const gains = ({ boundNs }: Part): boolean =>
      this.beats(boundNs, best?.slackNs ?? this.foundNs[line]);

    const wait = (part: Part): void => waiting.add(part.boundNs, part);
    const mayTry = (part: Part): boolean => gains(part) && solver.searches < lastSearch;
    /** The best of some steps that is sensitisable. Those that it does not try wait. */
    const choose = (steps: Part[]): Part | undefined => {
      let chosen: Part | undefined;
      for (const step of steps.sort((a, b) => a.boundNs - b.boundNs)) {
        if (!chosen && mayTry(step)) chosen = solver.sensitise(step) ? step : undefined;
        else if (!chosen && gains(step) && solver.isSensitised(step)) chosen = step;
        else wait(step);
      }
      return chosen;
    };

    const node = this.nodeOfLine.get(line)!;
    const bare = { first: node, last: node, arcs: [], isStarted: false, delayNs: 0 };
    this.stepsOn({ ...bare, boundNs: this.floorNs[line] }, line).forEach(wait);
    let next = waiting.take()?.item;
    for (; next && mayTry(next); next = waiting.take()?.item) {
      let part = choose([next]);
      while (part && !(part.isStarted && part.end))
        part = choose(part.isStarted ? this.stepsOn(part) : this.stepsBack(part));
      if (!part) continue;
      const { first, last, arcs } = part;
      const sides = arcs.map((arc) => solver.sidesAt(arc));
      best = { first, last, arcs, sides, end: part.end!, slackNs: this.slackOf(part) };
    }

    if (next && gains(next)) this.unsettled++;
    if (best) this.keep(best);
    this.floorNs[line] = Math.min(next?.boundNs ?? Infinity, this.foundNs[line]);
    return best;
  }

  private beats(slackNs: number, otherNs: number): boolean {
    return slackNs < otherNs - this.marginNs - ROUNDING_NS;
  }

  private keep({ arcs, end, slackNs }: LongPath): void {
    const { graph } = this.test;
    const lines = arcs.map((arc) => graph.lineAt(graph.arcs.pin[arc], graph.arcs.from[arc]));
    for (const line of [...lines, graph.lineAt(end.site, end.node)])
      this.foundNs[line] = Math.min(this.foundNs[line], slackNs);
  }

  /** That of the longest path with this part, sensitisable or not. */
  private slackOf({ first, last, end, isStarted, delayNs }: Part): number {
    const { arrivalNs, requiredNs } = this.test.least;
    const dueNs = end ? end.periodNs - end.setupNs : requiredNs[last];
    return dueNs - delayNs - (isStarted ? 0 : arrivalNs[first]);
  }

  /** What earlier searches have shown of the line that a step adds bounds it too. */
  private bounded(step: Part, line: number): Part {
    return { ...step, boundNs: Math.max(step.boundNs, this.floorNs[line], this.slackOf(step)) };
  }

  private stepsBack(part: Part): Part[] {
    const { graph } = this.test;
    const { from, pin, delayNs } = graph.arcs;
    const steps = (this.arcsInto.get(part.first) ?? []).map((arc) => {
      const longer = { arcs: [arc, ...part.arcs], delayNs: part.delayNs + delayNs[arc] };
      const line = graph.lineAt(pin[arc], from[arc]);
      return this.bounded({ ...part, ...longer, first: from[arc] }, line);
    });
    const started = { ...part, isStarted: true, delayNs: part.delayNs + graph.startNs[part.first] };
    return started.delayNs > -Infinity ? [...steps, this.bounded(started, part.first)] : steps;
  }

  /** With `only`: just those by that line. */
  private stepsOn(part: Part, only?: number): Part[] {
    const { graph } = this.test;
    const { to, pin, delayNs } = graph.arcs;
    const steps: Part[] = [];
    const add = (site: number, change: () => Partial<Part>): void => {
      const line = graph.lineAt(site, part.last);
      if ((only ?? line) === line) steps.push(this.bounded({ ...part, ...change() }, line));
    };
    for (const end of this.endsAt.get(part.last) ?? []) add(end.site, () => ({ end }));
    for (const arc of this.arcsFrom.get(part.last) ?? [])
      add(pin[arc], () => ({
        last: to[arc],
        arcs: [...part.arcs, arc],
        delayNs: part.delayNs + delayNs[arc],
      }));
    return steps;
  }
}
