/**
 * The controller: one flip-flop for each segment and for each step in it, and an LFSR that counts
 * a segment's clocks. One clock with `running` at 0 gives all of them a known value.
 */
import { mostOf } from "scanloom/sdk/math";
import { NET_ONE, NET_ZERO } from "scanloom/sdk/netlist";
import { counterValues } from "../design/generators.js";
import type { SelfTestPlan } from "../model/self-test.js";
import type { Gates } from "./gates.js";

/** A net for each segment in which it matters. */
export type BySegment = Map<number, number>;

export class Controller {
  readonly counter: readonly number[];
  readonly segments: readonly number[];
  readonly seeding: number;
  readonly comparing: number;
  /** From the end of the flush to the end of the segment. */
  readonly compressing: number;
  readonly unloading: number;
  readonly done: number;
  private readonly rings = new Map<number, number[]>();
  private readonly valueAt: (clock: number, stage: number) => number;

  constructor(
    private readonly gates: Gates,
    { counter, segments, seedClocks, flushClocks, unloadClocks }: SelfTestPlan,
    private readonly running: number,
  ) {
    const longest = mostOf(segments, ({ clocks }) => clocks);
    this.valueAt = counterValues(counter, longest);
    this.counter = [...counter.start].map(() => gates.flipFlop("count"));
    this.segments = segments.map(() => gates.flipFlop("segment"));
    const [seed, flush, run, compare] = ["seed", "flush", "run", "compare"].map((name) =>
      gates.flipFlop(name),
    );
    const unload = unloadClocks > 1 ? gates.flipFlop("unload") : NET_ZERO;
    this.done = gates.flipFlop("done");

    const firstRun = seedClocks + flushClocks;
    const closing = Math.max(1, unloadClocks);
    /** A step ends in the last clock of its window, which depends on the segment's length. */
    const ending = (step: number, window: (clocks: number) => [number, number]): number => {
      const bySegment = segments.map(({ clocks }, index) =>
        gates.and(this.segments[index], this.reaches(...window(clocks))),
      );
      return gates.and(step, gates.tree("or", bySegment));
    };
    const seeded = gates.and(seed, this.reaches(0, seedClocks - 1));
    const flushed = gates.and(flush, this.reaches(seedClocks, firstRun - 1));
    const ran = ending(run, (clocks) => [firstRun, clocks - closing - 1]);
    const ends =
      unloadClocks > 1 ? ending(unload, (clocks) => [clocks - closing + 1, clocks - 1]) : compare;
    const restarts = gates.or(gates.not(running), ends);
    const stays = (state: number, leaves: number): number => gates.and(state, gates.not(leaves));
    this.step(flush, gates.or(seeded, stays(flush, flushed)));
    this.step(run, gates.or(flushed, stays(run, ran)));
    this.step(compare, ran);
    if (unloadClocks > 1) this.step(unload, gates.or(compare, stays(unload, ends)));
    gates.load(seed, gates.or(restarts, stays(seed, seeded)));
    this.rotate(this.segments, ends, NET_ZERO);
    this.step(this.done, gates.or(this.done, gates.and(ends, this.segments.at(-1)!)));
    const feedback = gates.feedback(counter.polynomial, this.counter);
    const shifted = [feedback, ...this.counter];
    for (const [stage, bit] of this.counter.entries())
      gates.load(bit, gates.choose(restarts, shifted[stage], counter.start[stage]));

    this.seeding = seed;
    this.comparing = compare;
    this.compressing = gates.not(gates.or(seed, flush));
    this.unloading = unloadClocks > 0 ? gates.or(compare, unload) : NET_ZERO;
  }

  /** The net of the present segment; in a segment that has none, any of them. */
  pick(nets: BySegment): number {
    const { gates } = this;
    const [first = NET_ZERO, ...others] = new Set(nets.values());
    return others.reduce((chosen, net) => {
      const [on, off] = [true, false].map((wanted) =>
        [...nets]
          .flatMap(([segment, own]) => ((own === net) === wanted ? this.segments[segment] : []))
          .sort((a, b) => a - b),
      );
      const line =
        on.length <= off.length ? gates.tree("or", on) : gates.not(gates.tree("or", off));
      return gates.choose(line, chosen, net);
    }, first);
  }

  /** A net with these values in turn; `undefined` is either. */
  cycling(values: readonly (number | undefined)[]): number {
    if (!values.includes(0)) return NET_ONE;
    if (!values.includes(1)) return NET_ZERO;
    if (!this.rings.has(values.length)) {
      const ring = values.map(() => this.gates.flipFlop("phase"));
      this.rotate(ring, NET_ONE, ring.at(-1)!);
      this.rings.set(values.length, ring);
    }
    const phases = this.rings.get(values.length)!.filter((_, slot) => values[slot] === 1);
    return this.gates.tree("or", phases);
  }

  counterParity(taps: readonly number[]): number {
    const bits = taps.map((tap) => this.counter[tap]);
    return this.gates.tree("xor", bits);
  }

  private step(state: number, next: number): void {
    this.gates.load(state, this.gates.and(this.running, next));
  }

  /** Passes a single 1 along the flip-flops, starting in the first. */
  private rotate([first, ...others]: readonly number[], moves: number, entering: number): void {
    const { gates } = this;
    gates.load(first, gates.or(gates.not(this.running), gates.choose(moves, first, entering)));
    others.forEach((state, at) =>
      this.step(state, gates.choose(moves, state, others[at - 1] ?? first)),
    );
  }

  /** True in clock `last`, and in none from `first` up to it. It reads no more bits than that takes. */
  private reaches(first: number, last: number): number {
    const stages: number[] = [];
    // The earlier clocks that the stages chosen so far do not tell from `last`.
    let rivals = new Int32Array(last - first).map((_, offset) => first + offset);
    const isAlike = (clock: number, stage: number): boolean =>
      this.valueAt(clock, stage) === this.valueAt(last, stage);
    while (rivals.length > 0) {
      const left = this.counter.map((_, stage) => {
        let count = 0;
        for (let at = 0; at < rivals.length; at++) if (isAlike(rivals[at], stage)) count++;
        return count;
      });
      const best = left.indexOf(Math.min(...left));
      stages.push(best);
      rivals = rivals.filter((clock) => isAlike(clock, best));
    }
    return this.gates.equals(
      stages.map((stage) => this.counter[stage]),
      stages.map((stage) => this.valueAt(last, stage)),
    );
  }
}
