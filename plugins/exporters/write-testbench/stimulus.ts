/** The program as task calls. A call to `shift` carries many cycles. */
import { formatValues, X, Z } from "scanloom/sdk/netlist";
import { patternSeenIn } from "scanloom/sdk/test";
import type { Program, ProgramStep, ShiftStep, Stream } from "scanloom/sdk/test";
import type { CycleShape } from "../cycle-timing.js";

/** Simulators limit the length of a number. */
const LITERAL_BITS = 2048;

/** The inputs and outputs that carry a stream in any step. */
export interface StreamPins {
  readonly loads: readonly number[];
  readonly unloads: readonly number[];
  readonly cyclesPerCall: number;
}

export function streamPinsOf(program: Program): StreamPins {
  const shifts = program.steps.filter((step) => step.kind === "shift");
  const [loads, unloads] = (["loads", "unloads"] as const).map((side) => {
    const pins = new Set<number>();
    for (const step of shifts) for (const { pin } of step[side]) pins.add(pin);
    return [...pins].sort((left, right) => left - right);
  });
  const widest = Math.max(1, loads.length, unloads.length);
  return { loads, unloads, cyclesPerCall: Math.ceil(LITERAL_BITS / widest) };
}

function hexadecimalOf(bits: Uint8Array): string {
  const bytes = Buffer.allocUnsafe(Math.ceil(bits.length / 8));
  const padding = 8 * bytes.length - bits.length;
  for (let at = 0, byte = 0; at < bits.length; at++) {
    byte = (byte << 1) | bits[at];
    bytes[(at + padding) >> 3] = byte;
  }
  return bytes.toString("hex").replace(/^0+(?=.)/, "");
}

/** A Verilog number with the first value leftmost; hexadecimal when all values are known. */
export function literalOf(values: Uint8Array): string {
  if (values.length === 0) return "1'b0";
  const pieces: string[] = [];
  for (let start = 0; start < values.length; start += LITERAL_BITS) {
    const bits = values.subarray(start, start + LITERAL_BITS);
    const digits =
      bits.includes(X) || bits.includes(Z)
        ? `b${formatValues(bits).toLowerCase().replace(/^x+/, "x")}`
        : `h${hexadecimalOf(bits)}`;
    pieces.push(`${bits.length}'${digits}`);
  }
  return pieces.length === 1 ? pieces[0] : `{${pieces.join(", ")}}`;
}

/** The values of `pins` in some cycles of a shift, cycle after cycle. */
function interleave(
  pins: readonly number[],
  streams: readonly Stream[],
  held: Uint8Array,
  start: number,
  count: number,
): Uint8Array {
  const streamOf = new Map(streams.map(({ pin, values }) => [pin, values]));
  const result = new Uint8Array(count * pins.length);
  pins.forEach((pin, place) => {
    const values = streamOf.get(pin);
    for (let cycle = 0; cycle < count; cycle++) {
      result[cycle * pins.length + place] = values ? values[start + cycle] : held[pin];
    }
  });
  return result;
}

function* shiftCalls(step: ShiftStep, pins: StreamPins): Generator<string> {
  for (let start = 0; start < step.length; start += pins.cyclesPerCall) {
    const count = Math.min(pins.cyclesPerCall, step.length - start);
    const loads = interleave(pins.loads, step.loads, step.inputs, start, count);
    const unloads = interleave(pins.unloads, step.unloads, step.expected, start, count);
    yield `    shift(${count}, ${literalOf(loads)}, ${literalOf(unloads)});\n`;
  }
}

export function* stimulusText(
  program: Program,
  pins: StreamPins,
  shapes: readonly CycleShape[],
  callsFor?: (step: ProgramStep) => string | undefined,
): Generator<string> {
  for (const [index, step] of program.steps.entries()) {
    const pattern = patternSeenIn(step) ?? -1;
    const values = [step.inputs, step.pulses, step.expected].map(literalOf).join(", ");
    yield `    prepare(${pattern}, ${values});\n`;
    const shortcut = callsFor?.(step);
    if (shortcut !== undefined) yield shortcut;
    else if (step.kind === "shift") yield* shiftCalls(step, pins);
    else
      yield `    ${step.repeat === 1 ? "" : `repeat (${step.repeat}) `}${shapes[index]}_cycle;\n`;
  }
}
