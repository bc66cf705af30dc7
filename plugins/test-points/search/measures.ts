/**
 * The chances that a random pattern sets and observes each line, as if no paths met again: Brglez, "On Testability
 * Analysis of Combinational Networks" (COP). A point's effect is followed only as far as it matters, as in Tsai, Cheng,
 * Lin and Bhawmik, "A Hybrid Algorithm for Test Point Selection for Scan-Based BIST".
 */
import { fanoutOf, INPUT, INVERTED, OR, OrderedQueue } from "scanloom/sdk/circuit";
import { OUTPUT_SLOT, UNKNOWN, XOR } from "scanloom/sdk/circuit";
import { HIDDEN, SEEN, type Point, type View } from "./view.js";

/** What is never seen still has a chance, so that the ways towards it can be compared. */
const LEAST_SEEN = 1e-9;
const LEAST_CHANCE = 1e-30;
/** A chance that changes by a smaller share is not followed further. */
const NOTICEABLE = 0.04;
/** The most gates through which one point's effect is followed, in each direction. */
const MOST_FOLLOWED = 8000;
const NO_CONTROL = -1;

function differs(before: number, after: number): boolean {
  return Math.abs(after - before) > NOTICEABLE * Math.min(before, after);
}

export class Measures {
  /** At `2 * gate + value`: the chance of that value, before and after the gate's control point. An unknown has neither value. */
  readonly own: Float64Array;
  readonly shown: Float64Array;
  /** By gate: the chance that a wrong value is seen, from before its points. */
  readonly seen: Float64Array;
  readonly edgeSeen: Float64Array;
  private readonly forced: Int8Array;
  private readonly tapped: Uint8Array;
  private readonly queue: OrderedQueue;
  private readonly fanout: ReturnType<typeof fanoutOf>;
  /** The four arrays of chances, as they are without a point on trial. */
  private readonly saved: Float64Array[];

  constructor(
    private readonly view: View,
    points: readonly Point[],
  ) {
    const { size, fanin } = view.circuit;
    this.own = new Float64Array(2 * size);
    this.shown = new Float64Array(2 * size);
    this.seen = new Float64Array(size);
    this.edgeSeen = new Float64Array(fanin.length);
    this.forced = new Int8Array(size).fill(NO_CONTROL);
    this.tapped = new Uint8Array(size);
    this.queue = new OrderedQueue(size);
    this.fanout = fanoutOf(view.circuit);
    for (const point of points) this.place(point, true);
    for (let gate = 0; gate < size; gate++) this.control(gate);
    for (let gate = size - 1; gate >= 0; gate--) this.observe(gate);
    this.saved = [this.own, this.shown, this.seen, this.edgeSeen].map((each) => each.slice());
  }

  /** The chance that one pattern detects a fault. */
  chanceOf(fault: number): number {
    const { faults, circuit } = this.view;
    const [gate, good] = [faults.gate[fault], faults.stuck[fault] ^ 1];
    if (faults.slot[fault] === OUTPUT_SLOT)
      return LEAST_CHANCE + this.seen[gate] * this.own[2 * gate + good];
    const edge = circuit.faninStart[gate] + faults.slot[fault];
    return LEAST_CHANCE + this.edgeSeen[edge] * this.shown[2 * circuit.fanin[edge] + good];
  }

  /** Whether the point, or another that controls the same net, is there already. */
  has({ kind, gate }: Point): boolean {
    return kind === "observe" ? this.tapped[gate] === 1 : this.forced[gate] !== NO_CONTROL;
  }

  /** Calls `visit` for each gate whose faults one more point affects, while the chances are those with the point. */
  withPoint(point: Point, visit: (gate: number) => void): void {
    const { size, faninStart, fanin } = this.view.circuit;
    const { start, edges, edgeGate } = this.fanout;
    const { queue, shown, edgeSeen } = this;
    const [oldOwn, oldShown, oldSeen, oldEdgeSeen] = this.saved;
    this.place(point, true);
    const after: number[] = [];
    queue.add(point.gate);
    for (let gate = queue.take(); gate >= 0; gate = queue.take()) {
      this.control(gate);
      if (after.push(gate) > MOST_FOLLOWED) continue;
      const at = 2 * gate;
      if (!differs(oldShown[at], shown[at]) && !differs(oldShown[at + 1], shown[at + 1])) continue;
      for (let index = start[gate]; index < start[gate + 1]; index++)
        queue.add(edgeGate[edges[index]]);
    }
    const touched: number[] = [];
    for (const gate of after) queue.add(size - 1 - gate);
    for (let last = queue.take(); last >= 0; last = queue.take()) {
      const gate = size - 1 - last;
      this.observe(gate);
      if (touched.push(gate) > after.length + MOST_FOLLOWED) continue;
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        if (differs(oldEdgeSeen[edge], edgeSeen[edge])) queue.add(size - 1 - fanin[edge]);
    }
    for (const gate of touched) visit(gate);

    this.place(point, false);
    for (const gate of touched) {
      for (let at = 2 * gate; at < 2 * gate + 2; at++) {
        this.own[at] = oldOwn[at];
        shown[at] = oldShown[at];
      }
      this.seen[gate] = oldSeen[gate];
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        edgeSeen[edge] = oldEdgeSeen[edge];
    }
  }

  private place({ kind, gate }: Point, isThere: boolean): void {
    if (kind === "observe") this.tapped[gate] = Number(isThere);
    else this.forced[gate] = isThere ? Number(kind === "force-1") : NO_CONTROL;
  }

  private control(gate: number): void {
    const { faninStart, fanin } = this.view.circuit;
    const { own, shown } = this;
    const kind = this.view.circuit.kind[gate];
    // For an OR, these are the chances of the inverse.
    const swap = kind >= OR && kind < XOR ? 1 : 0;
    let zero = kind === INPUT ? 0.5 : Number(kind >= XOR && kind !== UNKNOWN);
    let one = kind === INPUT ? 0.5 : Number(kind < XOR);
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
      const low = shown[2 * fanin[edge] + swap];
      const high = shown[2 * fanin[edge] + (swap ^ 1)];
      const nextZero = kind < XOR ? zero + low - zero * low : zero * low + one * high;
      one = kind < XOR ? one * high : zero * high + one * low;
      zero = nextZero;
    }
    const flip = swap ^ (kind & INVERTED);
    own[2 * gate + flip] = zero;
    own[2 * gate + (flip ^ 1)] = one;
    const forced = this.forced[gate];
    for (let value = 0; value < 2; value++) {
      const chance = own[2 * gate + value];
      shown[2 * gate + value] =
        forced === NO_CONTROL ? chance : (chance + Number(forced === value)) / 2;
    }
  }

  private observe(gate: number): void {
    const { circuit, ends } = this.view;
    const { start, edges } = this.fanout;
    const { edgeSeen } = this;
    let seen = ends[gate] === SEEN ? 1 : ends[gate] === HIDDEN ? LEAST_SEEN : 0;
    for (let index = start[gate]; index < start[gate + 1]; index++)
      seen += (1 - seen) * edgeSeen[edges[index]];
    if (this.forced[gate] !== NO_CONTROL) seen /= 2;
    this.seen[gate] = seen = this.tapped[gate] ? 1 : seen;
    // Each input needs those before it and those after it to pass.
    const [first, end] = [circuit.faninStart[gate], circuit.faninStart[gate + 1]];
    for (let edge = first; edge < end; edge++) {
      edgeSeen[edge] = seen;
      seen *= this.passes(circuit.kind[gate], circuit.fanin[edge]);
    }
    for (let edge = end - 1, later = 1; edge > first; edge--) {
      later *= this.passes(circuit.kind[gate], circuit.fanin[edge]);
      edgeSeen[edge - 1] *= later;
    }
  }

  /** The chance that an input lets the other inputs of a gate through. */
  private passes(kind: number, input: number): number {
    const [zero, one] = [this.shown[2 * input], this.shown[2 * input + 1]];
    return Math.max(LEAST_SEEN, kind >= XOR ? zero + one : kind >= OR ? zero : one);
  }
}
