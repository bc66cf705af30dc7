/** The tester's part: one clock with `start` at 0, and then clocks until `done`. */
import { ProgramPins } from "scanloom/sdk/circuit";
import type { Bit } from "scanloom/sdk/netlist";
import type { CycleStep, Program } from "scanloom/sdk/test";
import { compareClockOf } from "../model/self-test.js";
import type { SelfTestPlan } from "../model/self-test.js";
import type { Hardware } from "./hardware.js";

export class Tester {
  private readonly pins: ProgramPins;

  constructor(private readonly hardware: Hardware) {
    this.pins = new ProgramPins(hardware.netlist, hardware.protocol);
  }

  opening(): CycleStep[] {
    return [this.pins.setup(), { ...this.clocks(1, { pass: 0 }, 0), purpose: "setup" }];
  }

  clocks(
    repeat: number,
    wanted: Partial<Record<"done" | "pass" | "signatureOut", number>> = {},
    start: Bit = 1,
  ): CycleStep {
    const { protocol, ports, clock } = this.hardware;
    const { inputs, expected } = this.pins.cycleWith([
      ...protocol.resets,
      ...protocol.constants,
      [ports.start, start],
    ]);
    for (const name of ["done", "pass", "signatureOut"] as const)
      if (wanted[name] !== undefined)
        expected[this.pins.outputIndex.get(ports[name]!)!] = wanted[name];
    const pulses = Uint8Array.from(protocol.clocks, ({ port }) => Number(port === clock));
    return { kind: "cycle", purpose: "capture", repeat, inputs, pulses, expected };
  }

  /** `pass` is compared all along, so a failing chip shows in which segment it failed. */
  program(plan: SelfTestPlan, signatures: readonly Uint8Array[]): Program {
    const steps = this.opening();
    const busy = { done: 0, pass: 1 };
    const last = plan.segments.at(-1)!;
    let [clock, patterns] = [0, 0];
    const add = (step: CycleStep): void => {
      if (step.repeat > 0) steps.push(patterns > 0 ? { ...step, pattern: patterns - 1 } : step);
      clock += step.repeat;
    };
    plan.segments.forEach((segment, index) => {
      const ending = [...plan.groups.keys()].filter(
        (group) => plan.groups[group].lastSegment === index,
      );
      const compares = compareClockOf(plan, index);
      add(this.clocks(compares - clock, busy));
      for (const group of ending)
        for (const test of plan.groups[group].tests) patterns += test.patterns;
      if (segment.purpose === "sweep") patterns++;
      const bits =
        plan.unloadClocks > 0 ? ending.flatMap((group) => [...signatures[group]]).reverse() : [];
      for (const signatureOut of bits) add(this.clocks(1, { ...busy, signatureOut }));
      add(this.clocks(segment.start + segment.clocks - clock, busy));
      add(this.clocks(1, { done: Number(segment === last), pass: 1 }));
    });
    return { ...this.pins.header, steps };
  }
}
