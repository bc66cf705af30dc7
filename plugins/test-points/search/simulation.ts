/** Fault simulation of the view with some points in place. */
import { AND, CircuitBuilder, INPUT, markFanin, markFanout, OR } from "scanloom/sdk/circuit";
import { allTargets, inputGatesOf, UNKNOWN, type TestProblem } from "scanloom/sdk/circuit";
import { countBits, type Random } from "scanloom/sdk/math";
import { BlockSimulator } from "scanloom/sdk/simulation";
import { SEEN, type Point, type View } from "./view.js";

/** After so many detections a fault's rate is known well enough. */
const ENOUGH_DETECTIONS = 12;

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

/** By target: how many of `count` random patterns detect it. For an easy one that is scaled up from the first few. */
export function detectionsIn(problem: TestProblem, count: number, random: Random): Float64Array {
  const simulator = new BlockSimulator(problem);
  const { width } = simulator;
  // Windows on one stream, as a shift register would give: no pattern needs memory of its own.
  const stream = new Uint8Array(width + problem.inputs.length);
  const rows = Array.from({ length: width }, (_, row) => stream.subarray(row, row - width));
  let live = allTargets(problem);
  const detections = new Float64Array(live.length);
  for (let done = 0; done < count && live.length > 0;) {
    stream.set(random.bits(stream.length));
    simulator.load(rows.slice(0, count - done));
    done = Math.min(count, done + width);
    simulator.detect(live, (target, masks, offset) => {
      for (let word = 0; word < width / 32; word++)
        detections[target] += countBits(masks[offset + word]);
    });
    live = live.filter((target) => {
      if (detections[target] < ENOUGH_DETECTIONS) return true;
      detections[target] *= count / done;
      return false;
    });
  }
  return detections;
}
