import { rankTargets, type Generation } from "scanloom/sdk/atpg";
import { DftError } from "scanloom/sdk/plugin";
import type { CodedTest } from "scanloom/sdk/test";
import { Compactor, type CompactorPlace } from "./compactor.js";
import type { Loader } from "./loader.js";
import { Packer } from "./packer.js";

/** A target that so many patterns of its own have failed to show is left to the bypass. */
const TURNS = 3;

interface Encoded {
  readonly test: CodedTest;
  /** Its pattern in the compactor's problem. */
  readonly row: Uint8Array;
}

/** Each test with the targets that it is the first to detect. One without any is left out. */
function withDetections(
  tests: readonly Encoded[],
  compactor: Compactor,
  targets: Int32Array,
): Encoded[] {
  const pairs = compactor.runner.firstDetections({
    patterns: tests.map(({ row }) => row),
    targets,
  });
  const detects = tests.map((): number[] => []);
  for (let at = 0; at < pairs.length; at += 2) detects[pairs[at + 1]].push(pairs[at]);
  return tests.flatMap(({ test, row }, at) =>
    detects[at].length > 0 ? { row, test: { ...test, detects: detects[at] } } : [],
  );
}

/** Patterns that the decompressor can load, each with its mask, for the targets that they show through the compactor. */
export async function generateEncoded(
  run: Generation,
  loader: Loader,
  place: CompactorPlace,
): Promise<CodedTest[]> {
  if (run.limit) {
    throw new DftError("cannot-limit", {
      message:
        "a decompressor fills the chains at random, so its patterns cannot keep a limit on switching.",
      hint: "Leave `maxSwitching` out, or use the `scan` recipe.",
    });
  }
  const { order, rates } = await rankTargets(run);
  const packer = new Packer(run, loader, rates);
  const compactor = new Compactor(run.pool.problem, place);
  const [isDetected, turns] = [new Uint8Array(rates.length), new Uint8Array(rates.length)];
  const tests: Encoded[] = [];
  let waiting = order;
  // The same targets in the order of the circuit, in which they are simulated much faster.
  let simulated: Int32Array = order.toSorted();
  while (waiting.length > 0) {
    const packed = packer.pack(waiting, simulated);
    turns[waiting[0]] += packed ? 1 : TURNS;
    if (packed) {
      const { load, aimed } = packed;
      const masked = compactor.bestMask(load.inputs, aimed, run.random);
      const row = compactor.rowOf(load.inputs, masked);
      for (const target of compactor.detected(row, simulated)) isDetected[target] = 1;
      tests.push({ test: load.coded(masked), row });
      simulated = simulated.filter((target) => !isDetected[target]);
    }
    waiting = waiting.filter((target) => !isDetected[target] && turns[target] < TURNS);
    await run.progress(order.length - waiting.length, order.length, "faults covered");
  }
  // Later patterns often detect all that an earlier one was needed for.
  const needed = withDetections(tests.reverse(), compactor, order.toSorted()).reverse();
  return withDetections(needed, compactor, order.toSorted()).map(({ test }) => test);
}
