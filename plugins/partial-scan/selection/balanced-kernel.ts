import { transposed } from "scanloom/sdk/math";

/** What some paths between two vertices have in common. */
export interface PathClass {
  /** The sum of the delays of the flip-flops on them. */
  readonly delay: number;
  /** The selects, as bits, that must be 1 and that must be 0 for them to be open. */
  readonly ones: number;
  readonly zeros: number;
}

const WIRE: PathClass = { delay: 0, ones: 0, zeros: 0 };

/** Adds paths to a pair's classes; undefined if paths of two delays could then be open at once. */
function withPaths(classes: readonly PathClass[], added: PathClass): PathClass[] | undefined {
  const same = classes.find(({ delay }) => delay === added.delay) ?? added;
  const merged = { ...added, ones: added.ones & same.ones, zeros: added.zeros & same.zeros };
  const others = classes.filter((each) => each !== same);
  const apart = others.every(({ ones, zeros }) => ones & merged.zeros || zeros & merged.ones);
  return apart ? [...others, merged] : undefined;
}

/**
 * A kernel that grows one flip-flop at a time and stays balanced: it has no cycle, and under every
 * setting of the selects, all open paths between two vertices have one delay.
 */
export class BalancedKernel {
  readonly members = new Set<number>();
  /**
   * The paths that pass members only, by their first and by their last vertex. Paths cannot part at
   * a member with one successor, nor meet at one with one predecessor, so those ends are dropped.
   * A shift register would otherwise take room in the square of its length.
   */
  private readonly from: Map<number, readonly PathClass[]>[];
  private readonly into: Set<number>[];
  private readonly predecessors: number[][];

  /**
   * A flip-flop's delay is 1, or for a HOLD register a number that no sum of others gives.
   * `conditionOf` tells which selects open an edge.
   */
  constructor(
    private readonly successors: readonly (readonly number[])[],
    private readonly delayOf: (vertex: number) => number,
    conditionOf: (from: number, to: number) => PathClass = () => WIRE,
  ) {
    this.from = successors.map(
      (own, from) => new Map(own.map((to) => [to, [conditionOf(from, to)]])),
    );
    this.predecessors = transposed(successors, successors.length);
    this.into = this.predecessors.map((own) => new Set(own));
  }

  /** Takes a flip-flop in, if the kernel stays balanced. */
  add(vertex: number): boolean {
    if (this.from[vertex].has(vertex)) return false;
    const own = this.delayOf(vertex);
    const changes: [number, number, readonly PathClass[]][] = [];
    for (const first of this.into[vertex]) {
      for (const [last, tails] of this.from[vertex]) {
        let classes: readonly PathClass[] | undefined = this.from[first].get(last) ?? [];
        for (const head of this.from[first].get(vertex)!) {
          for (const { delay, ones, zeros } of tails) {
            const through = { delay: head.delay + own + delay, ones: head.ones | ones };
            classes = withPaths(classes, { ...through, zeros: head.zeros | zeros });
            if (!classes) return false;
          }
        }
        changes.push([first, last, classes]);
      }
    }
    for (const [first, last, classes] of changes) {
      this.from[first].set(last, classes);
      this.into[last].add(first);
    }
    this.members.add(vertex);
    this.dropEndsAt(vertex);
    return true;
  }

  private dropEndsAt(member: number): void {
    if (this.successors[member].length === 1) {
      for (const last of this.from[member].keys()) this.into[last].delete(member);
      this.from[member].clear();
    }
    if (this.predecessors[member].length === 1) {
      for (const first of this.into[member]) this.from[first].delete(member);
      this.into[member].clear();
    }
  }
}
