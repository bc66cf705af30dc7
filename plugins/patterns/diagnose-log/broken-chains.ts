import { X } from "scanloom/sdk/netlist";
import { chainsOf } from "scanloom/sdk/test";
import type { Architecture, Chain, Program, ProgramStep, ScanCell } from "scanloom/sdk/test";
import { expectedAt, type Failure } from "./fail-log.js";

export interface BrokenChain {
  readonly chain: Chain;
  /** What its output shows all through the chain test, if that is one value. */
  readonly stuck?: number;
  /** The cell nearest to scan-in that is seen to get out: the break is before it. */
  readonly firstWorking?: ScanCell;
}

/** The chains that fail while they give back what was shifted in, with no capture between. */
export function brokenChains(
  architecture: Architecture,
  program: Program,
  failures: readonly Failure[],
): BrokenChain[] {
  return chainsOf(architecture).flatMap((chain): BrokenChain[] => {
    const { length } = chain.bits;
    const isFlush = (step: ProgramStep, offset: number): boolean =>
      step.kind === "shift" && (step.unloadedPattern === undefined || offset >= length);
    const own = failures.filter(
      ({ port, step }) => port === chain.scanOut && step.kind === "shift",
    );
    if (!own.some(({ step, offset }) => isFlush(step, offset))) return [];

    const failed = new Map(own.map(({ step }) => [step, new Set<number>()]));
    for (const { step, offset } of own) failed.get(step)!.add(offset);
    const output = program.outputs.indexOf(chain.scanOut);
    const flushed = new Set<number>();
    const deepest = [-1, -1];
    for (const step of program.steps) {
      for (let offset = 0; step.kind === "shift" && offset < step.length; offset++) {
        const expected = expectedAt(step, offset, output);
        if (expected === X) continue;
        const seen = expected ^ Number(failed.get(step)?.has(offset) ?? false);
        if (isFlush(step, offset)) flushed.add(seen);
        else deepest[seen] = Math.max(deepest[seen], offset);
      }
    }
    if (flushed.size !== 1) return [{ chain }];
    const [stuck] = flushed;
    return [{ chain, stuck, firstWorking: chain.bits[length - 1 - deepest[stuck ^ 1]] }];
  });
}
