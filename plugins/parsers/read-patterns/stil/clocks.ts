/**
 * Tells clocks from other inputs. In a program an input either pulses or takes levels, while STIL
 * lets one signal do both: a reset is often held active in the set-up, and pulsed in patterns.
 */
import { X, type Bit } from "scanloom/sdk/netlist";
import type { ProgramStep } from "scanloom/sdk/test";
import type { Definitions } from "./definitions.js";
import type { StilSource } from "./syntax.js";

function isStreamed(step: ProgramStep, signal: number): boolean {
  return step.kind === "shift" && step.loads.some(({ pin }) => pin === signal);
}

/** Each pulse of the signal becomes two cycles: one that compares, and one at the active level. */
function asLevels(steps: readonly ProgramStep[], signal: number): ProgramStep[] {
  return steps.flatMap((step): ProgramStep[] => {
    if (step.kind === "shift" || !step.pulses[signal]) return [step];
    return [
      { ...step, purpose: "setup", repeat: 1, pulses: step.pulses.map(() => 0) },
      {
        ...step,
        inputs: step.inputs.with(signal, 1 - step.inputs[signal]),
        pulses: step.pulses.with(signal, 0),
        expected: step.expected.map(() => X),
      },
    ];
  });
}

/** Each run of cycles at the active level becomes a pulse; undefined if anything happens in one. */
function asPulses(
  steps: readonly ProgramStep[],
  signal: number,
  idle: Bit,
): ProgramStep[] | undefined {
  const pulsed: ProgramStep[] = [];
  for (const [index, step] of steps.entries()) {
    if (isStreamed(step, signal)) return undefined;
    if (step.inputs[signal] !== 1 - idle) {
      pulsed.push(step);
      continue;
    }
    const before = steps[index - 1]?.inputs;
    const changesOthers =
      before?.[signal] === 1 - idle && before.some((value, pin) => value !== step.inputs[pin]);
    const isBusy = step.pulses.includes(1) || step.expected.some((value) => value !== X);
    if (step.kind === "shift" || isBusy || changesOthers) return undefined;
    const resting = { ...step, inputs: step.inputs.with(signal, idle) };
    const hasEdge = before?.[signal] === idle;
    if (hasEdge) pulsed.push({ ...resting, repeat: 1, pulses: step.pulses.with(signal, 1) });
    if (step.repeat > Number(hasEdge))
      pulsed.push({ ...resting, repeat: step.repeat - Number(hasEdge) });
  }
  return pulsed;
}

/** The idle level of each clock by its signal, and steps in which no other signal pulses. */
export function findClocks(
  source: StilSource,
  { signals, tables }: Definitions,
  steps: readonly ProgramStep[],
): { idleLevels: Map<number, Bit>; steps: readonly ProgramStep[] } {
  const idleLevels = new Map<number, Bit>();
  signals.forEach(({ name }, signal) => {
    const waveforms = [...tables.values()].flatMap((table) => [...table[signal].values()]);
    const pulse = waveforms.find((each) => each.pulse);
    if (!pulse) return;
    const refuse = (what: string): never =>
      source.fail(
        undefined,
        `${name} ${what}, which is not supported.`,
        "Keep each clock at one idle level between pulses.",
        "unsupported-stil",
      );
    const pulsing = steps.filter((step) => step.pulses[signal]);
    const idle = (pulsing[0]?.inputs[signal] ?? pulse.driven) as Bit;
    if (pulsing.some((step) => step.inputs[signal] !== idle)) refuse("pulses both high and low");
    if (steps.some((step) => step.inputs[signal] === 1 - idle || isStreamed(step, signal))) {
      if (pulsing.every((step) => step.kind === "cycle")) {
        steps = asLevels(steps, signal);
        return;
      }
      steps =
        asPulses(steps, signal, idle) ??
        refuse("pulses in a shift, and is held active while other pins change or are compared");
    }
    idleLevels.set(signal, idle);
  });
  return { idleLevels, steps };
}
