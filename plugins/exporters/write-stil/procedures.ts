import { groupBy } from "scanloom/sdk/math";
import { NamePool } from "scanloom/sdk/netlist";
import { stepLength } from "scanloom/sdk/test";
import type { Chain, Program, ProgramStep, ShiftStep } from "scanloom/sdk/test";
import type { CycleShape } from "../cycle-timing.js";
import { characterIn, streamsIn, type Signal } from "./signals.js";

export const TABLE_NAMES = {
  slow: '"_default_WFT_"',
  launch: '"_launch_WFT_"',
  capture: '"_capture_WFT_"',
};

/** The names by which other tools know the cycles of a scan pattern. */
const CYCLE_NAMES = { setup: "setup", launch: "allclock_launch", capture: "multiclock_capture" };
const AT_SPEED_CAPTURE = "allclock_capture";

/** STIL pads short scan data: a load in front and an unload behind, with the signal's last value. */
interface Padding {
  readonly chainLength: number;
  readonly character: string;
}

export interface Group {
  readonly name: string;
  readonly signals: readonly Signal[];
  readonly attribute?: "ScanIn" | "ScanOut";
}

/** The procedure of all shifts that pulse the same clocks. */
interface ShiftProcedure {
  readonly name: string;
  readonly streamed: readonly Signal[];
  /** Steady during a shift, but not the same in all. */
  readonly held?: Group;
  readonly paddings: ReadonlyMap<Signal, Padding>;
  readonly text: string;
}

/** A Shift runs for as long as its data, so a shift without any must be a loop. */
function hasStreams(step: ProgramStep): step is ShiftStep {
  return step.kind === "shift" && step.loads.length + step.unloads.length > 0;
}

function assign(group: Group | undefined, valueOf: (signal: Signal) => string): string {
  if (!group) return "";
  const data = group.signals.map(valueOf).join("");
  const isRun = data.length > 4 && /^#+$/.test(data);
  return `${group.name}=${isRun ? `\\r${data.length} # ` : data}; `;
}

/** The data as long as its chain, which other tools expect, if padding gives back the rest. */
function withoutPadding(data: string, signal: Signal, padding?: Padding): string {
  if (!padding || padding.chainLength >= data.length) return data;
  const { chainLength, character } = padding;
  const padded = character.repeat(data.length - chainLength);
  if (signal.direction === "In") return data.startsWith(padded) ? data.slice(padded.length) : data;
  return data.endsWith(padded) ? data.slice(0, chainLength) : data;
}

/** The signal groups and procedures that a program needs, and the call for each of its steps. */
export class Procedures {
  readonly groups: Group[] = [];
  private readonly names: NamePool;
  private readonly inputs?: Group;
  private readonly outputs?: Group;
  private readonly shifts = new Map<string, ShiftProcedure>();
  private readonly cycles = new Map<string, string>();

  constructor(
    private readonly signals: readonly Signal[],
    private readonly program: Program,
    private readonly shapes: readonly CycleShape[],
    private readonly chains: readonly Chain[],
  ) {
    this.names = new NamePool(signals.map(({ name }) => name.slice(1, -1)));
    this.inputs = this.addGroup("_pi", ({ direction }) => direction !== "Out");
    this.outputs = this.addGroup("_po", ({ direction }) => direction === "Out");
    const byPulses = groupBy(program.steps.filter(hasStreams), ({ pulses }) => pulses.join(""));
    for (const [key, steps] of byPulses) this.shifts.set(key, this.shiftProcedure(steps));
    program.steps.forEach((step, index) => {
      if (this.shiftOf(step)) return;
      const vector = this.assignAll(() => "#");
      const body = `      W ${TABLE_NAMES[shapes[index]]};\n      V { ${vector}}\n`;
      this.cycles.set(this.cycleName(index), body);
    });
  }

  /** Undefined when no signal belongs to it, since STIL has no empty groups. */
  addGroup(
    wanted: string,
    belongs: (signal: Signal) => boolean,
    attribute?: Group["attribute"],
  ): Group | undefined {
    const signals = this.signals.filter(belongs);
    if (signals.length === 0) return undefined;
    this.groups.push({ name: `"${this.names.take(wanted)}"`, signals, attribute });
    return this.groups.at(-1);
  }

  assignAll(valueOf: (signal: Signal) => string): string {
    return assign(this.inputs, valueOf) + assign(this.outputs, valueOf);
  }

  *definitions(): Generator<string> {
    for (const { name, text } of this.shifts.values()) yield `   "${name}" {\n${text}   }\n`;
    for (const [name, text] of this.cycles) yield `   "${name}" {\n${text}   }\n`;
  }

  call(index: number): string {
    const step = this.program.steps[index];
    const shift = this.shiftOf(step);
    if (shift && step.kind === "shift") {
      const whole = streamsIn(step, shift.streamed);
      const short = shift.streamed.map((signal, place) =>
        withoutPadding(whole[place], signal, shift.paddings.get(signal)),
      );
      // The longest data says how long the shift is.
      const data = (short.some(({ length }) => length === step.length) ? short : whole).map(
        (stream, place) => `      ${shift.streamed[place].name}=${stream};\n`,
      );
      const held = assign(shift.held, (signal) => characterIn(step, signal));
      return `Call "${shift.name}" { ${held}`.trimEnd() + `\n${data.join("")}   }`;
    }
    const data = this.assignAll((signal) => characterIn(step, signal));
    const call = `Call "${this.cycleName(index)}" { ${data}}`;
    return stepLength(step) === 1 ? call : `Loop ${stepLength(step)} { ${call} }`;
  }

  private shiftOf(step: ProgramStep): ShiftProcedure | undefined {
    return hasStreams(step) ? this.shifts.get(step.pulses.join("")) : undefined;
  }

  private cycleName(index: number): string {
    const step = this.program.steps[index];
    if (this.shapes[index] === "capture") return AT_SPEED_CAPTURE;
    return CYCLE_NAMES[step.kind === "cycle" ? step.purpose : "setup"];
  }

  /** A chain that is shorter than the shift takes zeros first, and gives them back last. */
  private paddingsOf(streamed: readonly Signal[], length: number): Map<Signal, Padding> {
    const byPort = new Map(streamed.map((signal) => [signal.reference, signal]));
    const paddings = new Map<Signal, Padding>();
    for (const { scanIn, scanOut, bits, inverted } of this.chains) {
      const [input, output, chainLength] = [byPort.get(scanIn), byPort.get(scanOut), bits.length];
      if (chainLength >= length || input?.direction !== "In" || output?.direction !== "Out")
        continue;
      paddings.set(input, { chainLength, character: "0" });
      paddings.set(output, { chainLength, character: inverted ? "H" : "L" });
    }
    return paddings;
  }

  private shiftProcedure(steps: readonly ShiftStep[]): ShiftProcedure {
    const [loaded, unloaded] = (["loads", "unloads"] as const).map(
      (side) => new Set(steps.flatMap((step) => step[side].map(({ pin }) => pin))),
    );
    const isLoaded = (signal: Signal): boolean => loaded.has(signal.input);
    const isStreamed = (signal: Signal): boolean => isLoaded(signal) || unloaded.has(signal.output);
    const [first] = steps;
    const varies = (signal: Signal): boolean =>
      steps.some((step) => characterIn(step, signal) !== characterIn(first, signal));
    const scanIns = this.addGroup("_si", isLoaded, "ScanIn");
    const scanOuts = this.addGroup("_so", (each) => isStreamed(each) && !isLoaded(each), "ScanOut");
    const clocks = this.addGroup("_clk", ({ clock }) => first.pulses[clock] === 1);
    const held = this.addGroup("_held", (signal) => !isStreamed(signal) && varies(signal));
    const resting = { ...first, pulses: new Uint8Array(first.pulses.length) };
    // Not every reader takes a parameter in a condition, so the held values go in the vector.
    const shift =
      assign(held, () => "%") +
      assign(clocks, () => "P") +
      assign(scanIns, () => "#") +
      assign(scanOuts, () => "#");
    const streamed = this.signals.filter(isStreamed);
    const paddings = this.paddingsOf(streamed, steps.at(-1)!.length);
    const before = (signal: Signal): string =>
      paddings.get(signal)?.character ?? characterIn(resting, signal);
    const lines = [
      `W ${TABLE_NAMES.slow};`,
      `C { ${this.assignAll(before)}}`,
      `Shift { V { ${shift}} }`,
    ];
    return {
      name: this.names.take("load_unload"),
      streamed,
      held,
      paddings,
      text: lines.map((line) => `      ${line}\n`).join(""),
    };
  }
}
