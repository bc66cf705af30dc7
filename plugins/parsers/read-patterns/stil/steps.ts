/**
 * Turns STIL vectors into program steps. Until the reader has told clocks from other inputs, the
 * steps' arrays and stream pins follow the file's signals.
 */
import { X, Z } from "scanloom/sdk/netlist";
import { isLaunch } from "scanloom/sdk/test";
import type { Cycle, CycleStep, ProgramStep, Stream } from "scanloom/sdk/test";
import type { Waveform } from "./waveforms.js";

type Refuse = (what: string) => never;

/** The waveforms of one signal through a shift. */
export interface WaveformStream {
  readonly signal: number;
  readonly waveforms: readonly Waveform[];
}

/**
 * Returns the time after which a strobe sees the result of the vector's pulses. At speed each clock has edges of its
 * own, and only clocks that exchange no data pulse together.
 */
function checkTiming(waveforms: Iterable<Waveform>, refuse: Refuse, atSpeed = false): number {
  let [lastDrive, firstLead, lastLead] = [0, Infinity, 0];
  let [firstTrail, lastTrail] = [Infinity, -Infinity];
  const strobes: number[] = [];
  for (const { drivenNs, expected, strobeNs, pulse, unsupported } of waveforms) {
    if (unsupported) refuse(unsupported);
    lastDrive = Math.max(lastDrive, drivenNs);
    if (expected !== X) strobes.push(strobeNs);
    if (!pulse) continue;
    [firstLead, lastLead] = [Math.min(firstLead, pulse.leadNs), Math.max(lastLead, pulse.leadNs)];
    firstTrail = Math.min(firstTrail, pulse.trailNs);
    lastTrail = Math.max(lastTrail, pulse.trailNs);
  }
  if (lastLead >= firstTrail && !atSpeed) refuse("A vector whose clocks pulse one after another");
  if (strobes.some((timeNs) => timeNs > firstLead && timeNs <= lastTrail)) {
    refuse("A strobe during a clock pulse");
  }
  if (lastDrive >= firstLead || strobes.some((timeNs) => timeNs < lastDrive)) {
    refuse("An input that changes after a strobe or a clock edge");
  }
  return firstLead;
}

function cycleOf(waveforms: readonly Waveform[], compares: (each: Waveform) => boolean): Cycle {
  return {
    inputs: Uint8Array.from(waveforms, (each) => each.driven),
    pulses: Uint8Array.from(waveforms, (each) => Number(Boolean(each.pulse))),
    expected: Uint8Array.from(waveforms, (each) => (compares(each) ? each.expected : X)),
  };
}

/** A program compares before it pulses, so a strobe after the pulse takes a cycle of its own. */
function lateCompare(
  waveforms: readonly Waveform[],
  leadNs: number,
  pattern?: number,
): CycleStep[] {
  const cycle = cycleOf(waveforms, (each) => each.strobeNs > leadNs);
  if (cycle.expected.every((value) => value === X)) return [];
  cycle.pulses.fill(0);
  return [{ kind: "cycle", purpose: "setup", repeat: 1, pattern, ...cycle }];
}

export function vectorSteps(
  waveforms: readonly Waveform[],
  { purpose, pattern }: Pick<CycleStep, "purpose" | "pattern">,
  previous: ProgramStep | undefined,
  refuse: Refuse,
): CycleStep[] {
  const atSpeed = purpose === "launch" || (previous !== undefined && isLaunch(previous));
  const leadNs = checkTiming(new Set(waveforms), refuse, atSpeed);
  const cycle = cycleOf(waveforms, (each) => each.strobeNs <= leadNs);
  return [
    { kind: "cycle", purpose, repeat: 1, pattern, ...cycle },
    ...lateCompare(waveforms, leadNs, pattern),
  ];
}

/** What the step before a shift compared on a pin, if it saw the same state as the first cycle. */
function comparedBefore(
  previous: ProgramStep | undefined,
  shift: Cycle,
  pin: number,
  streamed: ReadonlySet<number>,
): number {
  if (previous?.kind !== "cycle" || previous.pulses.includes(1)) return X;
  const isSame = previous.inputs.every(
    (value, at) => streamed.has(at) || value === shift.inputs[at],
  );
  return isSame ? previous.expected[pin] : X;
}

/** `last` holds every signal's waveform in the last cycle. */
export function shiftSteps(
  last: readonly Waveform[],
  streams: readonly WaveformStream[],
  about: { length: number; loadedPattern?: number; unloadedPattern?: number },
  previous: ProgramStep | undefined,
  refuse: Refuse,
): ProgramStep[] {
  const used = new Set(last);
  for (const { waveforms } of streams) {
    for (const waveform of waveforms) {
      if (waveform.pulse) refuse("A pulse in scan data");
      used.add(waveform);
    }
  }
  const leadNs = checkTiming(used, refuse);
  const cycle = cycleOf(last, (each) => each.strobeNs <= leadNs);
  const streamed = new Set(streams.map(({ signal }) => signal));
  const loads: Stream[] = [];
  const unloads: Stream[] = [];
  last.forEach(({ expected, strobeNs }, signal) => {
    if (expected !== X && strobeNs > leadNs && !streamed.has(signal)) {
      refuse("A fixed value compared after each pulse of a shift");
    }
  });
  for (const { signal: pin, waveforms } of streams) {
    const driven = new Uint8Array(about.length);
    const expected = new Uint8Array(about.length + 1).fill(X);
    waveforms.forEach((waveform, offset) => {
      driven[offset] = waveform.driven;
      // A strobe after one pulse sees what a strobe before the next would.
      const at = waveform.strobeNs > leadNs ? offset + 1 : offset;
      if (waveform.expected !== X) expected[at] = waveform.expected;
    });
    if (expected[0] === X && waveforms.some((waveform) => waveform.strobeNs > leadNs)) {
      expected[0] = comparedBefore(previous, cycle, pin, streamed);
    }
    cycle.expected[pin] = X;
    if (driven.some((value) => value !== Z)) loads.push({ pin, values: driven });
    const values = expected.subarray(0, about.length);
    if (values.some((value) => value !== X)) unloads.push({ pin, values });
  }

  return [
    { kind: "shift", ...about, ...cycle, loads, unloads },
    ...lateCompare(last, leadNs, about.unloadedPattern),
  ];
}
