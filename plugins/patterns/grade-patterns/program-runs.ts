/** Puts another tool's program into the form that the sequential fault simulator takes. */
import { heldInShift, type CycleModel } from "scanloom/sdk/circuit";
import { X } from "scanloom/sdk/netlist";
import { longestChain } from "scanloom/sdk/test";
import type { Architecture, Program, ProgramStep } from "scanloom/sdk/test";

/**
 * For each step, the same on the model's pins. It is undefined where the model cannot follow: the
 * step changes a constant, or holds a clock at its active level.
 */
export function onModelPins({ pins }: CycleModel, program: Program): (ProgramStep[] | undefined)[] {
  const { header, protocol, inputIndex, outputIndex } = pins;
  const inputOf = new Map(program.inputs.map((port, pin) => [port, pin]));
  const clockOf = new Map(program.clocks.map(({ port }, pin) => [port, pin]));
  const outputOf = new Map(program.outputs.map((port, pin) => [port, pin]));
  return program.steps.map((step) => {
    const isPulsed = (port: string): boolean => step.pulses[clockOf.get(port) ?? -1] === 1;
    const levelOf = (port: string): number =>
      step.inputs[inputOf.get(port) ?? -1] ?? program.clocks[clockOf.get(port)!].idle;
    const loads = step.kind === "shift" ? step.loads : [];
    const streamed = new Set(loads.map(({ pin }) => program.inputs[pin]));
    const keeps = (port: string, level: number): boolean =>
      levelOf(port) === level && !streamed.has(port);
    const fits =
      protocol.clocks.every(({ port, idle }) => keeps(port, idle)) &&
      [...protocol.constants].every(
        ([port, level]) => !inputIndex.has(port) || (keeps(port, level) && !isPulsed(port)),
      );
    if (!fits) return undefined;

    const cycle = {
      inputs: Uint8Array.from(header.inputs, levelOf),
      pulses: Uint8Array.from(header.clocks, ({ port }) => Number(isPulsed(port))),
      expected: Uint8Array.from(header.outputs, (port) => step.expected[outputOf.get(port)!]),
    };
    const pulsesInput = header.inputs.some(isPulsed);
    if (step.kind === "shift") {
      if (pulsesInput) return undefined;
      const moved = {
        loads: loads.map(({ pin, values }) => ({
          pin: inputIndex.get(program.inputs[pin])!,
          values,
        })),
        unloads: step.unloads.map(({ pin, values }) => ({
          pin: outputIndex.get(program.outputs[pin])!,
          values,
        })),
      };
      return [{ ...step, ...cycle, ...moved }];
    }
    if (!pulsesInput) return [{ ...step, ...cycle }];
    // A reset's pulse is a cycle at its other level. With a clock's at once, the two would race.
    if (cycle.pulses.includes(1)) return undefined;
    const inputs = cycle.inputs.map((level, pin) => level ^ Number(isPulsed(header.inputs[pin])));
    const resting = { ...step, ...cycle, purpose: "setup", repeat: 1 } as const;
    return [resting, { ...resting, inputs, expected: cycle.expected.map(() => X) }];
  });
}

/** Whether the step replaces everything that the design stores. */
function loadsAll(model: CycleModel, architecture: Architecture): (step: ProgramStep) => boolean {
  const { protocol, inputIndex } = model.pins;
  const chained = new Set(architecture.cells.map(({ instance, state }) => `${instance} ${state}`));
  const isFullScan = model.bits.every((bit) => {
    const { instance, state } = model.logic.bits[bit];
    return chained.has(`${instance} ${state}`);
  });
  const held = [...heldInShift(protocol)];
  return (step) =>
    isFullScan &&
    step.kind === "shift" &&
    step.length >= longestChain(architecture) &&
    !step.pulses.includes(0) &&
    held.every(([port, level]) => step.inputs[inputIndex.get(port)!] === level);
}

/** A fault acts at speed in a capture right after a launch, and in no other cycle. */
function withPairedLaunches(steps: readonly ProgramStep[]): ProgramStep[] {
  const isSingle = (step: ProgramStep | undefined, purpose: string): boolean =>
    step?.kind === "cycle" && step.purpose === purpose && step.repeat === 1;
  const launchesAt = (index: number): boolean =>
    isSingle(steps[index], "launch") && isSingle(steps[index + 1], "capture");
  return steps.map((step, index) =>
    step.kind === "shift" || launchesAt(index) || launchesAt(index - 1)
      ? step
      : { ...step, purpose: "setup" },
  );
}

/**
 * Runs of steps, each to be simulated from an unknown state, that apply the wanted patterns, and
 * the set-up if its result is unloaded. Other
 * patterns are left out where the next load makes up for that.
 */
export function runsFor(
  model: CycleModel,
  architecture: Architecture,
  steps: readonly (readonly ProgramStep[] | undefined)[],
  wanted: ReadonlySet<number>,
): ProgramStep[][] {
  const reloads = loadsAll(model, architecture);
  const startsAnew = (index: number): boolean => steps[index]?.some(reloads) ?? false;
  const firstShift = steps.flat().find((step) => step?.kind === "shift");
  const testsSetup = firstShift?.unloads.some(({ values }) => values[0] !== X);
  const isKept = new Uint8Array(steps.length + 1);
  for (let from = 0, to = 1; from < steps.length; from = to++) {
    while (to < steps.length && !startsAnew(to)) to++;
    const isWanted = steps
      .slice(from, to)
      .flat()
      .some((step) => step?.kind === "cycle" && wanted.has(step.pattern ?? -1));
    // The load that follows is the unload.
    if (isWanted || (from === 0 && testsSetup)) isKept.fill(1, from, to + 1);
  }

  const runs: ProgramStep[][] = [];
  steps.forEach((own, index) => {
    if (!own || !isKept[index]) return;
    if (steps[index - 1] && isKept[index - 1]) runs.at(-1)!.push(...own);
    else if (runs.length === 0 || !startsAnew(index)) runs.push([...own]);
    else {
      const blind = { unloads: [], expected: own[0].expected.map(() => X) };
      runs.at(-1)!.push({ ...own[0], ...blind });
    }
  });
  return runs.map(withPairedLaunches);
}
