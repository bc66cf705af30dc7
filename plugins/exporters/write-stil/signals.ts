import { portBits, X, Z, type Netlist } from "scanloom/sdk/netlist";
import { stilSignalNames, type Cycle, type Program, type ShiftStep } from "scanloom/sdk/test";

/** A port bit with its places in the program's lists; -1 where it has none. */
export interface Signal {
  /** In quotes. */
  readonly name: string;
  readonly reference: string;
  readonly direction: "In" | "Out" | "InOut";
  readonly input: number;
  readonly clock: number;
  readonly output: number;
  readonly idle: number;
}

const DIRECTIONS = { input: "In", output: "Out", inout: "InOut" } as const;
/** Waveform characters by driven value (0, 1, X, Z) and then by expected value (0, 1, X). */
export const CHARACTERS = ["AC0", "EB1", "NNN", "LHX"];

export function signalsOf(netlist: Netlist, program: Program): Signal[] {
  const places = (list: readonly string[]): Map<string, number> =>
    new Map(list.map((port, place) => [port, place]));
  const [inputs, outputs] = [places(program.inputs), places(program.outputs)];
  const clocks = places(program.clocks.map((clock) => clock.port));
  const names = stilSignalNames(portBits(netlist));
  return portBits(netlist).map(({ reference, direction, index }) => {
    const clock = clocks.get(reference) ?? -1;
    return {
      name: `"${names[index]}"`,
      reference,
      direction: DIRECTIONS[direction],
      input: inputs.get(reference) ?? -1,
      clock,
      output: outputs.get(reference) ?? -1,
      idle: program.clocks[clock]?.idle ?? 0,
    };
  });
}

function character(direction: Signal["direction"], driven: number, expected: number): string {
  return direction === "In" && driven === Z ? "Z" : CHARACTERS[driven][expected];
}

/** The characters by four times the driven value plus the expected one. */
function codesOf(direction: Signal["direction"]): Uint8Array {
  return new Uint8Array(16).map((_, at) =>
    character(direction, at >> 2, Math.min(X, at & 3)).charCodeAt(0),
  );
}
const CODES = { In: codesOf("In"), Out: codesOf("Out"), InOut: codesOf("InOut") };

export function characterIn(cycle: Cycle, signal: Signal): string {
  if (signal.clock >= 0) return cycle.pulses[signal.clock] ? "P" : `${signal.idle}`;
  return character(
    signal.direction,
    cycle.inputs[signal.input] ?? Z,
    cycle.expected[signal.output] ?? X,
  );
}

/** The characters of each signal through a shift. */
export function streamsIn(step: ShiftStep, signals: readonly Signal[]): string[] {
  const [loads, unloads] = [step.loads, step.unloads].map(
    (streams) => new Map(streams.map(({ pin, values }) => [pin, values])),
  );
  const text = Buffer.allocUnsafe(step.length);
  return signals.map((signal) => {
    const [load, unload] = [loads.get(signal.input), unloads.get(signal.output)];
    if (!load && !unload) return characterIn(step, signal).repeat(step.length);
    const [driven, expected] = [step.inputs[signal.input] ?? Z, step.expected[signal.output] ?? X];
    const codes = CODES[signal.direction];
    for (let cycle = 0; cycle < text.length; cycle++)
      text[cycle] = codes[4 * (load ? load[cycle] : driven) + (unload ? unload[cycle] : expected)];
    return text.toString("latin1");
  });
}
