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

/** A move gives new flip-flops to some depths in a row, or to two places. */
const MOST_PLACES = LONGEST_SPAN + 2;

class Annealer {
  readonly segments: number[][];
  private readonly segmentOf: Int32Array;
  private readonly depthOf: Int32Array;
  private readonly firstDepthOf: Int32Array;
  private readonly near: number[][];
  private readonly ends: Ends;
  /** Pairs of flip-flops, each with its clash. */
  private readonly remembered = new Float64Array(2 * REMEMBERED_PAIRS).fill(-1);
  /** By flip-flop: what its place costs in clashes, or -1 if that is not known. */
  private readonly clashesAt: Float64Array;
  /** The places of the move at hand, and the flip-flops that are not in them now. */
  private readonly placeSegment = new Int32Array(MOST_PLACES);
  private readonly placeDepth = new Int32Array(MOST_PLACES);
  private readonly waiting = new Int32Array(MOST_PLACES);
  private places = 0;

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
    start.forEach((cells, segment) =>
      cells.forEach((cell, depth) => this.put(cell, segment, depth)),
    );
    this.clashesAt = new Float64Array(points.length).fill(-1);
    this.firstDepthOf = this.depthOf.slice();
  }

  /** Two neighbours swap, or a short run is reversed, or turned so that one end goes to the other. False for no move. */
  propose(): boolean {
    const { random } = this.task;
    const cell = random.below(this.near.length);
    const other = this.near[cell][random.below(this.near[cell].length)];
    const segment = this.segmentOf[cell];
    const depth = this.depthOf[cell];
    const otherSegment = this.segmentOf[other];
    const otherDepth = this.depthOf[other];
    this.places = 0;
    if (segment !== otherSegment || Math.abs(depth - otherDepth) > LONGEST_SPAN) {
      // The neighbour's place, or one beside it.
      const place = Math.max(0, otherDepth + random.below(3) - 1);
      const cells = this.segments[otherSegment];
      if (place >= cells.length || (segment !== otherSegment && !this.task.trades)) return false;
      this.offer(cells[place], segment, depth);
      this.offer(cell, otherSegment, place);
      return true;
    }
    const first = Math.min(depth, otherDepth) + random.below(2);
    const length = Math.max(depth, otherDepth) + random.below(2) - first;
    if (length < 2) return false;
    const turn = random.below(2) === 0 ? 1 : length - 1;
    const reverses = random.below(3) === 0;
    for (let at = 0; at < length; at++) {
      const source = reverses ? length - 1 - at : (at + turn) % length;
      this.offer(this.segments[segment][first + source], segment, first + at);
    }
    return true;
  }

  /** Makes the move, or takes it back. */
  exchange(): void {
    const { placeSegment, placeDepth, waiting } = this;
    for (let at = 0; at < this.places; at++) {
      const old = this.segments[placeSegment[at]][placeDepth[at]];
      this.put(waiting[at], placeSegment[at], placeDepth[at]);
      waiting[at] = old;
    }
  }

  keep(): void {
    for (let at = 0; at < this.places; at++)
      for (const cells of this.segments)
        if (this.placeDepth[at] < cells.length) this.clashesAt[cells[this.placeDepth[at]]] = -1;
  }

  /** The wire into and out of the move's places; or with `surcharges`, what lockups and plugins add there. */
  wire(surcharges: boolean): number {
    const { placeSegment, placeDepth, places } = this;
    let sum = 0;
    for (let at = 0; at < places; at++) {
      const cells = this.segments[placeSegment[at]];
      sum += this.link(cells, placeDepth[at], surcharges);
      const goesOn =
        at + 1 < places &&
        placeSegment[at + 1] === placeSegment[at] &&
        placeDepth[at + 1] === placeDepth[at] + 1;
      if (!goesOn) sum += this.link(cells, placeDepth[at] + 1, surcharges);
    }
    return sum;
  }

  /** Of the move's places, before it is made. */
  clashesBefore(): number {
    let sum = 0;
    for (let at = 0; at < this.places; at++) {
      const cell = this.segments[this.placeSegment[at]][this.placeDepth[at]];
      if (this.clashesAt[cell] < 0) this.clashesAt[cell] = this.clashesOf(cell);
      sum += this.clashesAt[cell];
    }
    return sum;
  }

  /** Whether the move's places now have no more clashes than that. */
  clashesWithin(most: number): boolean {
    let sum = 0;
    for (let at = 0; at < this.places && sum <= most; at++)
      sum += this.clashesOf(this.segments[this.placeSegment[at]][this.placeDepth[at]]);
    return sum <= most;
  }

  private offer(cell: number, segment: number, depth: number): void {
    this.placeSegment[this.places] = segment;
    this.placeDepth[this.places] = depth;
    this.waiting[this.places++] = cell;
  }

  private put(cell: number, segment: number, depth: number): void {
    this.segments[segment][depth] = cell;
    this.segmentOf[cell] = segment;
    this.depthOf[cell] = depth;
  }

  /** The link that enters a depth. */
  private link(cells: readonly number[], depth: number, surcharges: boolean): number {
    const { costs, wiring } = this.task;
    const isInner = depth < cells.length;
    if (surcharges)
      return depth > 0 && isInner ? surchargeOf(costs, cells[depth - 1], cells[depth]) : 0;
    const from: Point = depth > 0 ? wiring.exits[cells[depth - 1]] : this.ends.scanIn;
    return manhattan(from, isInner ? wiring.entries[cells[depth]] : this.ends.scanOut);
  }

  private clashesOf(cell: number): number {
    const { segments } = this;
    const depth = this.depthOf[cell];
    let clashes = this.firstDepthOf[cell] === depth ? 0 : this.leavingCost;
    for (let other = 0; other < segments.length; other++)
      if (other !== this.segmentOf[cell] && depth < segments[other].length)
        clashes += this.clash(cell, segments[other][depth]);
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
      if (!annealer.propose()) continue;
      const wire = annealer.wire(false);
      const clashes = annealer.clashesBefore();
      annealer.exchange();
      const added = annealer.wire(false) - wire;
      const mostClashes = clashes - price * added - temperature * Math.log(1 - random.fraction());
      const isGood =
        (added <= 0 || lengthUm + added <= limitUm) && annealer.clashesWithin(mostClashes);
      const surcharge = isGood ? annealer.wire(true) : Infinity;
      annealer.exchange();
      if (!isGood || surcharge > annealer.wire(true)) continue;
      annealer.exchange();
      annealer.keep();
      lengthUm += added;
    }
  }
  return annealer.segments;
}
