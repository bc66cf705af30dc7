import type { CycleModel } from "scanloom/sdk/circuit";
import type { Bit } from "scanloom/sdk/netlist";
import type { Architecture, PartialScan } from "scanloom/sdk/test";
import { FrameMaker } from "../frames/frame-maker.js";
import type { TestShape } from "../frames/time-frames.js";
import { freezesInShift } from "../insert-holds/holds.js";

export interface Pass {
  readonly shape: TestShape;
  /** The method has no test for a fault that has none in the last such pass. */
  readonly proves: boolean;
}

/** Clocks after one load in a random test. They cost one cycle each, where a load costs many. */
const BURSTS = [1, 4, 16, 64];

/** The kinds of test that a partial-scan design gets. */
export class Shapes {
  private readonly maker: FrameMaker;
  private readonly scanned: number[];

  constructor(
    private readonly model: CycleModel,
    private readonly architecture: Architecture,
    private readonly partial: PartialScan,
  ) {
    this.scanned = architecture.cells.flatMap(({ kind, instance }) =>
      kind === "lockup" ? [] : instance,
    );
    const keeps = freezesInShift(partial) || this.scanned.length === 0;
    this.maker = new FrameMaker(
      model,
      this.scanned,
      keeps ? partial.running : partial.holdRegisters,
    );
  }

  bursts(): TestShape[] {
    return BURSTS.map((length) => this.maker.shape(this.maker.freeFrames(length, false)));
  }

  /** In the order in which they are tried. */
  passes(mostFrames: number): Pass[] {
    const { maker, partial } = this;
    const { depth, loadEnables, iPaths } = partial;
    if (partial.test === "sequential") return this.sequentialPasses(mostFrames);
    const steady = depth > 0 ? [...this.architecture.protocol.resets, ...loadEnables] : [];
    const passes = [{ shape: this.waiting(steady), proves: true }];
    if (iPaths)
      passes.unshift({ shape: this.waiting([...steady, ...iPaths.selects]), proves: false });
    if (depth === 0 || (steady.length === 0 && !partial.switched)) return passes;
    // Resets, load enables and selects must change within a test to show their faults. A register
    // that cannot hold shows only when new data reach it, which may take a second load.
    const reloads = freezesInShift(partial);
    const half = maker.freeFrames(depth + 1, reloads);
    passes.push({ shape: maker.shape(maker.freeFrames(2 * depth + 2, reloads)), proves: true });
    if (loadEnables.size > 0 && !reloads)
      passes.push({ shape: maker.shape([...half, ...half]), proves: true });
    return passes;
  }

  /** The scan flip-flops wait while the pattern flows through the kernel, and then capture. */
  private waiting(held: readonly (readonly [string, Bit])[]): TestShape {
    const { depth, loadFrames, portFrames } = this.partial;
    const { scanHold } = this.architecture.protocol;
    const [atCapture, before] = ([0, 1] as const).map((level) =>
      this.maker.fixed(scanHold ? [...held, [scanHold, level]] : held, level === 0),
    );
    return this.maker.shape(
      Array.from({ length: depth + 1 }, (_, time) => ({
        loads: loadFrames.includes(time),
        newPorts: portFrames.includes(time),
        fixed: time < depth ? before : atCapture,
        observed: time === depth,
        scanHolds: time < depth,
      })),
    );
  }

  /** Every frame is loaded. The lengths double, so that an easy fault gets a short test. */
  private sequentialPasses(mostFrames: number): Pass[] {
    const { maker, partial } = this;
    const enough = partial.cyclic ? Infinity : partial.depth + 1;
    const longest = partial.cyclic ? Math.max(mostFrames, partial.provedFrames ?? 0) : enough;
    const passes: Pass[] = [];
    for (let length = 1; length < 2 * longest; length *= 2) {
      const frames = maker.freeFrames(Math.min(length, longest), true);
      passes.push({ shape: maker.shape(frames), proves: frames.length === enough });
    }
    return passes;
  }
}
