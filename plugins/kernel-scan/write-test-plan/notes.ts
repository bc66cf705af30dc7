import { counted } from "scanloom/sdk/plugin";
import type { KernelHardware, KernelTests } from "../model/kernel-tests.js";
import { bypassCount } from "../model/kernels.js";
import type { TestPlan } from "./plan.js";

/** How the schedule maps to the pins and the cycles of a design's test program. */
export function programNotes(
  { chains: { chains } }: TestPlan,
  { heldPorts }: KernelTests,
  { scanIns, scanOuts, scanEnables, controlClock }: KernelHardware,
  { scheduleStartCycle, patterns, sessionPatterns }: Readonly<Record<string, number>>,
): string[] {
  const notes = chains.map(
    ({ enable }, chain) =>
      `chain${chain} shifts from ${scanIns[chain]} to ${scanOuts[chain]} under ${scanEnables[enable]}.`,
  );
  if (scheduleStartCycle !== undefined)
    notes.push(
      `Cycle 0 of this plan is cycle ${scheduleStartCycle} of the program, which starts with a chain test.`,
    );
  if (patterns > sessionPatterns)
    notes.push(
      `It also has ${counted(patterns - sessionPatterns, "pattern")} of the whole design, for the faults that the sessions miss.`,
    );
  if (heldPorts.length > 0) notes.push(`Every session holds ${heldPorts.join(", ")}.`);
  if (controlClock !== undefined)
    notes.push(
      `To set the bypasses, pulse ${controlClock}: once without shift and with ${scanIns[0]} at 1;`,
      `in shift once for each bypass, bypass${bypassCount(chains) - 1} first, with ${scanIns[0]} at 1 to take it;`,
      `and once without shift and with ${scanIns[0]} at 0, as it must be in every capture.`,
    );
  return notes.length > 0 ? ["", ...notes] : [];
}
