/**
 * Moves flip-flops to depths where they clash less, within a limit on the wire. A matching takes
 * the path as given and only guesses at the wire; this knows it exactly, and also shortens it.
 */
import { PointTree, type HopCosts } from "scanloom/sdk/chains";
import { manhattan } from "scanloom/sdk/layout";
import type { Point, Random } from "scanloom/sdk/math";
import { surchargeOf, type Ends, type Segments, type Wiring } from "./wiring.js";

export interface Annealing {
  readonly costs: HopCosts;
  readonly wiring: Wiring;
  /** What it costs that two flip-flops get the same bit. */
  readonly clash: (one: number, other: number) => number;
  /** What a micron costs while there is wire to spare, and the length of a usual hop. */
  readonly wirePrice: number;
  readonly usualHop: number;
  readonly limitUm: number;
  /** Set for a short, cool search, which changes little that it need not. */
  readonly gentle: boolean;
  /** Whether flip-flops may change their segment. */
  readonly trades: boolean;
  readonly random: Random;
}

/** At first a move may lose about `heat` usual hops, and leaving a depth costs `inertia` of them. */
const THOROUGH = { heat: 0.5, movesPerCell: 1000, inertia: 0 };
const GENTLE = { heat: 0.1, movesPerCell: 250, inertia: 1 };
/** Beyond this many flip-flops, each gets fewer moves. */
const MANY_CELLS = 2000;
const NEIGHBOURS = 12;
/** The most depths that a move within a segment changes. */
const LONGEST_SPAN = 10;
const COOLING = 10;
/** The price of wire follows what is left of it, by this factor in each of so many steps. */
const PRICE_FACTOR = 1.1;
const PRICE_STEPS = 400;
const REMEMBERED_PAIRS = 1 << 18;

/** New flip-flops for some depths in a row. */
interface Patch {
  readonly segment: number;
  readonly first: number;
  readonly cells: readonly number[];
}

class Annealer {
  readonly segments: number[][];
  private readonly segmentOf: Int32Array;
  private readonly depthOf: Int32Array;
  private readonly firstDepthOf: Int32Array;
  private readonly near: number[][];
  private readonly ends: Ends;
  /** Pairs of flip-flops, each with its clash. */
  private readonly remembered = new Float64Array(2 * REMEMBERED_PAIRS).fill(-1);

  constructor(
    start: Segments,
    private readonly task: Annealing,
    private readonly leavingCost: number,
  ) {
    const { points } = task.costs;
    const tree = new PointTree(points);
    this.near = points.map((point) => tree.nearest(point, NEIGHBOURS));
    this.ends = task.wiring.endsOf(start);
    this.segments = start.map((cells) => [...cells]);
    [this.segmentOf, this.depthOf] = [0, 0].map(() => new Int32Array(points.length));
    start.forEach((cells, segment) => this.put({ segment, first: 0, cells }));
    this.firstDepthOf = this.depthOf.slice();
  }

  /** Two neighbours swap, or a short run is reversed, or turned so that one end goes to the other. */
  proposal(): Patch[] {
    const { random } = this.task;
    const cell = random.below(this.near.length);
    const other = this.near[cell][random.below(this.near[cell].length)];
    const [segment, depth] = [this.segmentOf[cell], this.depthOf[cell]];
    const [otherSegment, otherDepth] = [this.segmentOf[other], this.depthOf[other]];
    if (segment !== otherSegment || Math.abs(depth - otherDepth) > LONGEST_SPAN) {
      // The neighbour's place, or one beside it.
      const place = otherDepth + random.below(3) - 1;
      const partner = this.segments[otherSegment].at(Math.max(0, place));
      if (partner === undefined || (segment !== otherSegment && !this.task.trades)) return [];
      return [
        { segment, first: depth, cells: [partner] },
        { segment: otherSegment, first: this.depthOf[partner], cells: [cell] },
      ];
    }
    const first = Math.min(depth, otherDepth) + random.below(2);
    const run = this.segments[segment].slice(first, Math.max(depth, otherDepth) + random.below(2));
    if (run.length < 2) return [];
    const turn = random.below(2) === 0 ? 1 : -1;
    const cells =
      random.below(3) === 0 ? run.reverse() : [...run.slice(turn), ...run.slice(0, turn)];
    return [{ segment, first, cells }];
  }

  /** Returns what undoes the patch. */
  put({ segment, first, cells }: Patch): Patch {
    const old = this.segments[segment].slice(first, first + cells.length);
    cells.forEach((cell, at) => {
      this.segments[segment][first + at] = cell;
      this.segmentOf[cell] = segment;
      this.depthOf[cell] = first + at;
    });
    return { segment, first, cells: old };
  }

  /** Of the places that patches cover: the wire, and what lockups and plugins add. */
  wireOf(patches: readonly Patch[]): { wire: number; surcharge: number } {
    const { costs, wiring } = this.task;
    let wire = 0;
    let surcharge = 0;
    for (const { segment, first, cells: patched } of patches) {
      const cells = this.segments[segment];
      for (let depth = first; depth <= first + patched.length; depth++) {
        const from: Point = depth > 0 ? wiring.exits[cells[depth - 1]] : this.ends.scanIn;
        const isInner = depth < cells.length;
        wire += manhattan(from, isInner ? wiring.entries[cells[depth]] : this.ends.scanOut);
        if (depth > 0 && isInner) surcharge += surchargeOf(costs, cells[depth - 1], cells[depth]);
      }
    }
    return { wire, surcharge };
  }

  /** Of the places that patches cover. */
  clashesOf(patches: readonly Patch[]): number {
    const { segments } = this;
    let clashes = 0;
    for (const { segment, first, cells: patched } of patches) {
      for (let depth = first; depth < first + patched.length; depth++) {
        const cell = segments[segment][depth];
        if (this.firstDepthOf[cell] !== depth) clashes += this.leavingCost;
        for (let other = 0; other < segments.length; other++)
          if (other !== segment && depth < segments[other].length)
            clashes += this.clash(cell, segments[other][depth]);
      }
    }
    return clashes;
  }

  /** The same few pairs are asked for again and again. */
  private clash(one: number, other: number): number {
    const pair = one * this.near.length + other;
    const slot = (Math.imul(one, 1021) + other) & (REMEMBERED_PAIRS - 1);
    if (this.remembered[2 * slot] !== pair) {
      this.remembered[2 * slot] = pair;
      this.remembered[2 * slot + 1] = this.task.clash(one, other);
    }
    return this.remembered[2 * slot + 1];
  }
}

/** No move adds a lockup, or takes the wire over the limit. */
export function anneal(start: Segments, task: Annealing): number[][] {
  const { random, limitUm, usualHop } = task;
  const { heat, movesPerCell, inertia } = task.gentle ? GENTLE : THOROUGH;
  const annealer = new Annealer(start, task, inertia * usualHop * task.wirePrice);
  const moves = movesPerCell * Math.min(MANY_CELLS, task.costs.points.length);
  let lengthUm = task.wiring.lengthUm(start);
  let price = task.wirePrice;
  for (let step = 0; step < PRICE_STEPS; step++) {
    const isShort = lengthUm > limitUm - 2 * usualHop;
    price = isShort ? price * PRICE_FACTOR : Math.max(task.wirePrice, price / PRICE_FACTOR);
    const temperature = price * usualHop * heat * COOLING ** (-step / PRICE_STEPS);
    for (let move = 0; move < moves / PRICE_STEPS; move++) {
      const patches = annealer.proposal();
      if (patches.length === 0) continue;
      const before = annealer.wireOf(patches);
      const clashes = annealer.clashesOf(patches);
      const undoing = patches.map((patch) => annealer.put(patch));
      const after = annealer.wireOf(patches);
      const added = after.wire - before.wire;
      const isAllowed =
        after.surcharge <= before.surcharge && (added <= 0 || lengthUm + added <= limitUm);
      const loss = isAllowed ? annealer.clashesOf(patches) - clashes + price * added : 0;
      if (isAllowed && loss <= -temperature * Math.log(1 - random.fraction())) lengthUm += added;
      else for (const patch of undoing) annealer.put(patch);
    }
  }
  return annealer.segments;
}
