/** The cycles of a kernel schedule. Every expected value is left for a simulation to fill in. */
import { hookFillers, ScanSteps, type FillHook } from "scanloom/sdk/atpg";
import { heldInCapture } from "scanloom/sdk/circuit";
import type { Random } from "scanloom/sdk/math";
import { derived, invertIf, X, type Netlist } from "scanloom/sdk/netlist";
import { chainColumns, chainsOf, stepLength } from "scanloom/sdk/test";
import type { Architecture, CycleStep, ProgramStep, ShiftStep } from "scanloom/sdk/test";
import { settingOf, type KernelHardware, type KernelTests } from "../model/kernel-tests.js";
import type { KernelChain, KernelSchedule } from "../model/kernels.js";

export interface KernelDesign {
  readonly netlist: Netlist;
  readonly architecture: Architecture;
  readonly tests: KernelTests;
  readonly hardware: KernelHardware;
  readonly chains: readonly KernelChain[];
  readonly schedule: KernelSchedule;
  readonly fillHook: FillHook;
}

/** A clock at which some chains stop shifting, to hold a pattern and capture it. */
interface Capture {
  readonly time: number;
  readonly depth: number;
  readonly path: Architecture;
  readonly enables: number[];
  readonly kernels: number[];
}

function capturesOf({ schedule, hardware, chains }: KernelDesign): Capture[] {
  const byTime = new Map<number, Capture>();
  for (const { start, patterns, period, depth, skipped, enables, kernels } of schedule.sessions) {
    const path = hardware.paths.get(settingOf(chains, skipped))!;
    for (let time = start; time < start + patterns * period; time += period) {
      if (!byTime.has(time)) byTime.set(time, { time, depth, path, enables: [], kernels: [] });
      byTime.get(time)!.enables.push(...enables);
      byTime.get(time)!.kernels.push(...kernels);
    }
  }
  return [...byTime.values()].sort((a, b) => a.time - b.time);
}

export class SessionSteps {
  private readonly pins: ScanSteps;
  private readonly scanIns: number[];

  /** For a path: by column of a scan cell, its chain, its distance from scan-in and its inversion. */
  private readonly placesOn = derived((path: Architecture) => {
    const { hardware, tests } = this.design;
    const places = new Map<number, { chain: number; position: number; inverted: boolean }>();
    chainColumns(path, tests.columns).forEach((columns, traced) => {
      const { scanIn, bits } = chainsOf(path)[traced];
      const chain = hardware.scanIns.indexOf(scanIn);
      columns.forEach((column, position) =>
        places.set(column, { chain, position, inverted: bits[position].inverted }),
      );
    });
    return places;
  });

  constructor(private readonly design: KernelDesign) {
    const { netlist, architecture, tests, hardware } = design;
    this.pins = new ScanSteps(netlist, architecture, {
      launch: "none",
      inputs: tests.columns,
      outputs: [],
      patterns: [],
    });
    this.scanIns = hardware.scanIns.map((port) => this.pins.inputIndex.get(port)!);
  }

  /** Loads the control register. Only its own clock pulses, so that no capture is a race. */
  configure(setting: string): CycleStep[] {
    const { pins } = this;
    const { controlClock } = this.design.hardware;
    if (controlClock === undefined) return [];
    const { protocol } = pins;
    const pulses = Uint8Array.from(protocol.clocks, ({ port }) => Number(port === controlClock));
    const cycle = (shifts: boolean, bit: number): CycleStep => {
      const { inputs, expected } = pins.shiftCycle();
      inputs[this.scanIns[0]] = bit;
      return {
        kind: "cycle",
        purpose: "setup",
        repeat: 1,
        inputs: pins.inputsWith(shifts ? [] : heldInCapture(protocol), inputs),
        pulses,
        expected,
      };
    };
    return [
      cycle(false, 1),
      ...[...setting].reverse().map((bit) => cycle(true, Number(bit))),
      cycle(false, 0),
    ];
  }

  /** The whole schedule, after `lead` further shifts. Bits that no kernel needs are random, or filled by the hook. */
  all(lead: number, random: Random): ProgramStep[] {
    const { tests, schedule, chains } = this.design;
    const streams = chains.map(() => random.bits(lead + schedule.cycles));
    const applied = tests.patterns.map(() => 0);
    const captures = capturesOf(this.design);
    const cubes = captures.map(({ kernels }) => {
      const cube = new Uint8Array(tests.columns.length).fill(X);
      for (const kernel of kernels) {
        const { columns, rows } = tests.patterns[kernel];
        rows[applied[kernel]++]?.forEach((value, at) => (cube[columns[at]] = value));
      }
      return cube;
    });
    // The kernels' own bits go in last: a bit that one capture leaves free may be another's.
    const fill = hookFillers(this.design.fillHook, tests.columns);
    for (const patterns of [
      ...fill.map((filler) => cubes.map((cube) => filler(cube, cube))),
      cubes,
    ]) {
      captures.forEach(({ time, path }, pattern) => {
        for (const [column, { chain, position, inverted }] of this.placesOn(path)) {
          const value = patterns[pattern][column];
          if (value !== X) streams[chain][lead + time - 1 - position] = invertIf(value, inverted);
        }
      });
    }
    const loaded = cubes.map((cube) =>
      cube.map((value, column) => (value === X ? tests.background[column] : value)),
    );

    const steps: ProgramStep[] = [];
    let now = 0;
    const shiftUntil = (time: number, next: number, goesOn: boolean): void => {
      const labels = {
        loadedPattern: goesOn ? next : undefined,
        unloadedPattern: next > 0 ? next - 1 : undefined,
      };
      if (time > now) steps.push({ ...this.shift(streams, now, time), ...labels });
      now = time;
    };
    const append = (more: readonly ProgramStep[]): void => {
      for (const step of more) {
        steps.push(step);
        now += stepLength(step);
      }
    };
    // A session that sets the bypasses does so between the last unload and its own first load.
    const switches = new Map(
      schedule.sessions.filter((each) => each.reconfigures).map((each) => [each.start, each]),
    );
    captures.forEach((capture, pattern) => {
      const session = switches.get(capture.time);
      if (session) {
        const configuration = this.configure(settingOf(chains, session.skipped));
        shiftUntil(lead + session.start - session.shifts - configuration.length, pattern, false);
        append(configuration);
      }
      shiftUntil(lead + capture.time, pattern, true);
      append(
        this.capture(
          capture,
          loaded[pattern],
          pattern,
          streams.map((stream) => stream[now]),
        ),
      );
    });
    shiftUntil(lead + schedule.cycles, captures.length, false);
    return steps;
  }

  private shift(streams: readonly Uint8Array[], from: number, to: number): ShiftStep {
    const { scanIns, scanOuts } = this.design.hardware;
    const loads = scanIns.map((port, chain) => [port, streams[chain].subarray(from, to)] as const);
    return this.pins.askingShift(loads, scanOuts);
  }

  /** The chains of the other enable go on shifting, and take their `nextBits`. */
  private capture(
    { depth, enables }: Capture,
    values: Uint8Array,
    pattern: number,
    nextBits: readonly number[],
  ): CycleStep[] {
    const { pins } = this;
    const { chains, hardware } = this.design;
    const [step] = pins.apply({ inputs: values, outputs: new Uint8Array(0) }, pattern);
    const { inputs } = step;
    chains.forEach(({ enable }, chain) => {
      if (enables.includes(enable)) return;
      const port = hardware.scanEnables[enable];
      inputs[pins.inputIndex.get(port)!] = pins.protocol.scanEnables.get(port)!;
      inputs[this.scanIns[chain]] = nextBits[chain];
    });
    const capture = { ...step, expected: pins.askingOutputs(inputs) };
    if (depth === 0) return [capture];
    // Without scan flip-flops there is nothing to hold.
    const { scanHold } = pins.protocol;
    const holding = pins.inputsWith(scanHold === undefined ? [] : [[scanHold, 1]], inputs);
    return [{ ...step, purpose: "setup", repeat: depth, inputs: holding }, capture];
  }
}
