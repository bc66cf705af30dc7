import type { Bit } from "scanloom/sdk/netlist";
import type { ScriptRow } from "scanloom/sdk/test";
import { compareClockOf, type SelfTestPlan } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";
import type { Hardware } from "./hardware.js";

/** The tester's part: one clock with `start` at 0, and then clocks until `done`. */
export class Tester {
  constructor(private readonly hardware: Hardware) {}

  opening(): ScriptRow[] {
    const row = { ...this.clocks(1, { pass: 0 }, 0), purpose: "setup" } as const;
    return [{ ...row, pulses: [], expected: {} }, row];
  }

  clocks(
    repeat: number,
    wanted: Partial<Record<"done" | "pass" | "signatureOut", number>> = {},
    start: Bit = 1,
  ): ScriptRow {
    const { ports, clock } = this.hardware;
    const expected = Object.entries(wanted).map(([name, value]) => [
      ports[name as keyof typeof wanted],
      value,
    ]);
    return {
      purpose: "capture",
      repeat,
      inputs: { [ports.start]: start },
      pulses: [clock],
      expected: Object.fromEntries(expected),
    };
  }

  /** `pass` is compared all along, so a failing chip shows in which segment it failed. */
  script(plan: SelfTestPlan, signatures: readonly Uint8Array[]): ScriptRow[] {
    const steps = this.opening();
    const busy = { done: 0, pass: 1 };
    const last = plan.segments.at(-1)!;
    let [clock, patterns] = [0, 0];
    const add = (step: ScriptRow): void => {
      if (step.repeat > 0) steps.push(patterns > 0 ? { ...step, pattern: patterns - 1 } : step);
      clock += step.repeat;
    };
    plan.segments.forEach((segment, index) => {
      const ending = indexesWhere(plan.groups, ({ lastSegment }) => lastSegment === index);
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
    return steps;
  }
}
