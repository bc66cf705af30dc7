/** The data and the power that a scan test takes, counted on its program. */
import { buildCycleModel } from "scanloom/sdk/circuit";
import { mostOf, sumOf } from "scanloom/sdk/math";
import type { Netlist } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { togglesPerCycle } from "scanloom/sdk/simulation";
import { bitsIn, cycleCount, testDataBits, type Program, type Protocol } from "scanloom/sdk/test";

/** All bits on scan pins; and those that the patterns drive, on scan inputs and the design's own. */
export function dataOf(program: Program, protocol: Protocol): Record<string, number> {
  const shifts = program.steps.filter((step) => step.kind === "shift");
  const loads = shifts.filter(({ loadedPattern }) => loadedPattern !== undefined);
  const scanInputs = new Set(shifts.flatMap((step) => step.loads.map(({ pin }) => pin)));
  const inputs = program.inputs.filter(
    (port, pin) =>
      !scanInputs.has(pin) && !protocol.scanEnables.has(port) && !protocol.constants.has(port),
  );
  return {
    testDataBits: testDataBits(program),
    stimulusBits: sumOf(loads, (step) => bitsIn(step.loads) + inputs.length),
  };
}

/**
 * How often a flip-flop changes during a pattern's load and capture, in the mean and at most. Of a
 * very long program only the first patterns count.
 */
export async function powerOf(
  netlist: Netlist,
  program: Program,
  protocol: Protocol,
  progress: ProgressReporter,
): Promise<Record<string, number>> {
  const byPattern = new Map<number, number>();
  let cycles = 0;
  await togglesPerCycle(
    buildCycleModel(netlist, protocol),
    program,
    progress,
    (toggles, { step }) => {
      const pattern = step.kind === "shift" ? step.loadedPattern : step.pattern;
      if (pattern !== undefined) byPattern.set(pattern, (byPattern.get(pattern) ?? 0) + toggles);
      cycles++;
    },
  );
  const whole = [...byPattern.values()].slice(0, cycles < cycleCount(program) ? -1 : undefined);
  if (whole.length === 0) return {};
  return {
    togglesPerPattern: Number((sumOf(whole, (toggles) => toggles) / whole.length).toFixed(2)),
    peakTogglesPerPattern: mostOf(whole, (toggles) => toggles),
  };
}
