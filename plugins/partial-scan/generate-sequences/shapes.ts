import type { CycleModel } from "scanloom/sdk/circuit";
import type { Bit } from "scanloom/sdk/netlist";
import type { Architecture, PartialScan } from "scanloom/sdk/test";
import { FrameMaker, freezesInShift } from "../frames/frame-maker.js";
import type { TestShape } from "../frames/time-frames.js";

interface Pass {
  readonly shape: TestShape;
  /** The method has no test for a fault that has none in the last such pass. */
  readonly proves: boolean;
}

/** Clocks after one load in a random test. They cost one cycle each, where a load costs many. */
const BURSTS = [1, 4, 16, 64];

/** The kinds of test that a partial-scan design gets: random ones, and searches in their order. */
export function shapesOf(
  model: CycleModel,
  { cells, protocol }: Architecture,
  partial: PartialScan,
  mostFrames: number,
): { bursts: TestShape[]; passes: Pass[] } {
  const { depth, loadEnables, iPaths, loadFrames, portFrames } = partial;
  const scanned = cells.flatMap(({ kind, instance }) => (kind === "lockup" ? [] : instance));
  const reloads = freezesInShift(partial);
  const kept = reloads || scanned.length === 0 ? partial.running : partial.holdRegisters;
  const maker = new FrameMaker(model, scanned, kept);

  /** The scan flip-flops wait while the pattern flows through the kernel, and then capture. */
  function waiting(held: readonly (readonly [string, Bit])[], loads = loadFrames): TestShape {
    const { scanHold } = protocol;
    const [atCapture, before] = ([0, 1] as const).map((level) =>
      maker.fixed(scanHold ? [...held, [scanHold, level]] : held, level === 0),
    );
    return maker.shape(
      Array.from({ length: depth + 1 }, (_, time) => ({
        loads: loads.includes(time),
        newPorts: portFrames.includes(time),
        fixed: time < depth ? before : atCapture,
        observed: time === depth,
        scanHolds: time < depth,
      })),
    );
  }

  function waitingPasses(): Pass[] {
    const steady = depth > 0 ? [...protocol.resets, ...loadEnables] : [];
    // Most faults need few of the schedule's loads: the first, and some of the last.
    const passes: Pass[] = [];
    for (let later = 0; later < loadFrames.length - 1; later = Math.max(1, 2 * later)) {
      const loads = [0, ...loadFrames.slice(loadFrames.length - later)];
      passes.push({ shape: waiting(steady, loads), proves: false });
    }
    passes.push({ shape: waiting(steady), proves: true });
    if (iPaths) passes.unshift({ shape: waiting([...steady, ...iPaths.selects]), proves: false });
    if (depth === 0 || (steady.length === 0 && !partial.switched)) return passes;
    // Resets, load enables and selects must change within a test to show their faults. A register
    // that cannot hold shows only when new data reach it, which may take a second load.
    const half = maker.freeFrames(depth + 1, reloads);
    passes.push({ shape: maker.shape(maker.freeFrames(2 * depth + 2, reloads)), proves: true });
    if (loadEnables.size > 0 && !reloads)
      passes.push({ shape: maker.shape([...half, ...half]), proves: true });
    return passes;
  }

  /** Every frame is loaded. The lengths double, so that an easy fault gets a short test. */
  function sequentialPasses(): Pass[] {
    const enough = partial.cyclic ? Infinity : depth + 1;
    const longest = partial.cyclic ? Math.max(mostFrames, partial.provedFrames ?? 0) : enough;
    const passes: Pass[] = [];
    for (let length = 1; length < 2 * longest; length *= 2) {
      const frames = maker.freeFrames(Math.min(length, longest), true);
      passes.push({ shape: maker.shape(frames), proves: frames.length === enough });
    }
    return passes;
  }

  return {
    bursts: BURSTS.map((length) => maker.shape(maker.freeFrames(length, false))),
    passes: partial.test === "sequential" ? sequentialPasses() : waitingPasses(),
  };
}
