/** Fault simulation of the view with some points in place. */
import { AND, CircuitBuilder, INPUT, markFanin, markFanout, OR } from "scanloom/sdk/circuit";
import { allTargets, inputGatesOf, UNKNOWN, type TestProblem } from "scanloom/sdk/circuit";
import { countBits, type Random } from "scanloom/sdk/math";
import { BlockSimulator } from "scanloom/sdk/simulation";
import { SEEN, type Point, type View } from "./view.js";

/** The most detections that are expected of a fault which the simulation missed. */
const MOST_IF_MISSED = 0.1;
/** After so many detections a fault's rate is known well enough. */
const ENOUGH_DETECTIONS = 16;
/** The patterns after which the logic is first cut down to what the open faults need, and the factor to the next time. */
const [FIRST_STAGE, STAGE_GROWTH] = [8192, 4];

/**
 * The logic that matters to some faults, which become its targets. In an `ideal` one, all state can be set and seen, so
 * a fault without a test there is redundant, and not merely blocked.
 */
export function problemOf(
  { circuit, ends, faults }: View,
  points: readonly Point[],
  targets: Int32Array,
  ideal = false,
): TestProblem {
  const { size, kind, faninStart, fanin } = circuit;
  const reached = new Uint8Array(size);
  for (const fault of targets) reached[faults.gate[fault]] = 1;
  const wanted = markFanin(circuit, markFanout(circuit, reached).slice());
  const controls = new Map(
    points.flatMap((point) => (point.kind === "observe" ? [] : [[point.gate, point.kind]])),
  );
  const builder = new CircuitBuilder();
  const [own, shown] = [new Int32Array(size), new Int32Array(size)];
  const outputs = new Set<number>();
  for (let gate = 0; gate < size; gate++) {
    if (!wanted[gate]) continue;
    const inputs: number[] = [];
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      inputs.push(shown[fanin[edge]]);
    own[gate] = builder.add(ideal && kind[gate] === UNKNOWN ? INPUT : kind[gate], inputs);
    const control = controls.get(gate);
    shown[gate] = control
      ? builder.add(control === "force-1" ? OR : AND, [own[gate], builder.add(INPUT, [])])
      : own[gate];
    if (reached[gate] && (ideal ? ends[gate] : ends[gate] === SEEN)) outputs.add(shown[gate]);
  }
  for (const point of points)
    if (point.kind === "observe" && reached[point.gate]) outputs.add(own[point.gate]);
  const built = builder.finish();
  return {
    circuit: built,
    inputs: inputGatesOf(built),
    outputs: Int32Array.from(outputs),
    legal: -1,
    targets: {
      gate: targets.map((fault) => own[faults.gate[fault]]),
      slot: targets.map((fault) => faults.slot[fault]),
      stuck: Uint8Array.from(targets, (fault) => faults.stuck[fault]),
      condition: targets.map(() => -1),
    },
  };
}

/** Adds each target's detections by so many more random patterns. One that gets enough is dropped; `tried` counts its patterns. */
function countDetections(
  problem: TestProblem,
  count: number,
  random: Random,
  found: Float64Array,
  tried: Float64Array,
): void {
  const simulator = new BlockSimulator(problem);
  const { width } = simulator;
  // Windows on one stream, as a shift register would give: no pattern needs memory of its own.
  const stream = new Uint8Array(width + problem.inputs.length);
  const rows = Array.from({ length: width }, (_, row) => stream.subarray(row, row - width));
  const live = allTargets(problem);
  for (let done = 0, left = live.length; done < count && left > 0; done += width) {
    stream.set(random.bits(stream.length));
    simulator.load(rows);
    const open = live.subarray(0, left);
    simulator.detect(open, (target, masks, offset) => {
      for (let word = 0; word < width / 32; word++)
        found[target] += countBits(masks[offset + word]);
    });
    left = 0;
    for (let at = 0; at < open.length; at++) {
      tried[open[at]] += width;
      if (found[open[at]] < ENOUGH_DETECTIONS) live[left++] = open[at];
    }
  }
}

/** For each of the faults: the share of about `count` random patterns that detect it. */
export function detectionRates(
  view: View,
  points: readonly Point[],
  faults: Int32Array,
  count: number,
  random: Random,
): Float64Array {
  const [found, tried] = [0, 1].map(() => new Float64Array(faults.length));
  let open = faults.map((_, at) => at);
  // The faults that outlast a stage need less of the logic.
  for (let done = 0, end = FIRST_STAGE; done < count && open.length > 0; end *= STAGE_GROWTH) {
    const targets = open.map((at) => faults[at]);
    const [hits, tries] = [found, tried].map((all) => {
      const own = new Float64Array(open.length);
      open.forEach((at, target) => (own[target] = all[at]));
      return own;
    });
    const more = Math.min(count, end) - done;
    countDetections(problemOf(view, points, targets), more, random, hits, tries);
    open.forEach((at, target) => {
      found[at] = hits[target];
      tried[at] = tries[target];
    });
    open = open.filter((at) => found[at] < ENOUGH_DETECTIONS);
    done += more;
  }
  return found.map((hits, at) => hits / tried[at]);
}

/** The detections of a fault in so many patterns. Simulation cannot tell how hard a missed one is, so there its `chance` by the measures counts. */
export function expectedIn(patterns: number, rate: number, chance: number): number {
  return rate > 0 ? rate * patterns : Math.min(MOST_IF_MISSED, chance * patterns);
}
