import { groupBy } from "scanloom/sdk/math";
import { NamePool } from "scanloom/sdk/netlist";
import { stepLength, type Program, type ProgramStep, type ShiftStep } from "scanloom/sdk/test";
import type { CycleShape } from "../cycle-timing.js";
import { characterIn, streamsIn, type Signal } from "./signals.js";

export const TABLE_NAMES = {
  slow: '"_default_WFT_"',
  launch: '"_launch_WFT_"',
  capture: '"_capture_WFT_"',
};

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
  readonly text: string;
}

/** A Shift runs for as long as its data, so a shift without any must be a loop. */
function hasStreams(step: ProgramStep): step is ShiftStep {
  return step.kind === "shift" && step.loads.length + step.unloads.length > 0;
}

function assign(group: Group | undefined, valueOf: (signal: Signal) => string): string {
  if (!group) return "";
  const data = group.signals.map(valueOf).join("");
  const isRun = data.length > 4 && data === data[0].repeat(data.length);
  return `${group.name}=${isRun ? `\\r${data.length} ${data[0]} ` : data}; `;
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
      const data = streamsIn(step, shift.streamed).map(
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
    if (this.shapes[index] === "capture") return "at_speed_capture";
    return step.kind === "cycle" ? step.purpose : "setup";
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
    const shift =
      assign(clocks, () => "P") + assign(scanIns, () => "#") + assign(scanOuts, () => "#");
    const lines = [
      `W ${TABLE_NAMES.slow};`,
      `C { ${this.assignAll((signal) => characterIn(resting, signal))}}`,
      ...(held ? [`C { ${assign(held, () => "%")}}`] : []),
      `Shift { V { ${shift}} }`,
    ];
    return {
      name: this.names.take("load_unload"),
      streamed: this.signals.filter(isStreamed),
      held,
      text: lines.map((line) => `      ${line}\n`).join(""),
    };
  }
}
