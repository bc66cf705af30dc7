import { sumOf } from "scanloom/sdk/math";
import { counted, type ArtifactReader } from "scanloom/sdk/plugin";
import { cycleCount, stepLength, type BegunProgram, type Program } from "scanloom/sdk/test";
import { firstLoadCycle } from "../model/kernel-tests.js";
import { bypassCount, configurationCycles } from "../model/kernels.js";
import type { TestPlan } from "../model/schedule-text.js";

/** The cycles of the program up to the end of the schedule. */
function scheduleEnd(
  { chains, schedule }: TestPlan,
  program: Program,
  begun?: BegunProgram,
): number {
  if (chains.isPlain) return firstLoadCycle(program) + schedule.cycles;
  if (!begun) return cycleCount(program);
  // Sequences follow, for which the control register is first cleared of any bypass.
  const isBypassed = schedule.sessions.at(-1)?.skipped.some((taken) => taken.length > 0);
  return sumOf(begun.steps, stepLength) - (isBypassed ? configurationCycles(chains.chains) : 0);
}

/** Where the schedule lies in a program, and what else that has. Nothing if it is another test. */
function placeNotes({ schedule }: TestPlan, program: Program, end: number): string[] {
  const start = end - schedule.cycles;
  const patternAt = new Map<number, number>();
  let cycle = -start;
  for (const step of program.steps) {
    if (step.kind === "cycle" && step.pattern !== undefined) patternAt.set(cycle, step.pattern);
    cycle += stepLength(step);
  }
  const planned = schedule.sessions.flatMap((session) =>
    Array.from({ length: session.patterns }, (_, index) => session.start + index * session.period),
  );
  if (!planned.every((time) => patternAt.has(time))) return [];
  // Sessions on two enables that capture in the same clock share a pattern.
  const others = new Set(patternAt.values()).size - new Set(planned).size;
  const notes = [
    `Cycle 0 of this plan is cycle ${start} of the program, which starts with a chain test.`,
  ];
  if (others > 0)
    notes.push(
      `It also has ${counted(others, "pattern")} of the whole design, for the faults that the sessions miss.`,
    );
  return notes;
}

/** How the schedule maps to the pins and the cycles of a design's test program, if there is a design. */
export function programNotes(plan: TestPlan, artifacts: ArtifactReader<never>): string[] {
  const [tests, hardware] = [artifacts.find("kernelTests"), artifacts.find("kernelHardware")];
  if (!tests || !hardware) return [];
  const { chains } = plan.chains;
  const { scanIns, scanOuts, scanEnables, controlClock } = hardware;
  const notes = chains.map(
    ({ enable }, chain) =>
      `chain${chain} shifts from ${scanIns[chain]} to ${scanOuts[chain]} under ${scanEnables[enable]}.`,
  );
  const [program, begun] = [artifacts.find("program"), artifacts.find("begunProgram")];
  if (program) notes.push(...placeNotes(plan, program, scheduleEnd(plan, program, begun)));
  if (tests.heldPorts.length > 0) notes.push(`Every session holds ${tests.heldPorts.join(", ")}.`);
  if (controlClock !== undefined)
    notes.push(
      `To set the bypasses, pulse ${controlClock}: once without shift and with ${scanIns[0]} at 1;`,
      `in shift once for each bypass, bypass${bypassCount(chains) - 1} first, with ${scanIns[0]} at 1 to take it;`,
      `and once without shift and with ${scanIns[0]} at 0, as it must be in every capture.`,
    );
  return notes.length > 0 ? ["", ...notes] : [];
}
