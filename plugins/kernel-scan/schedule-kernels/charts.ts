/** The report's pictures of a schedule, as SVG. */
import { axisFromZero, barChart, colourOf, COLOURS } from "scanloom/sdk/report";
import type { KernelSchedule, KernelTable, TradeOff } from "../model/kernels.js";

export const MAXIMUM_GANTT_ROWS = 60;

/** A row for each kernel, the last to finish first, and a colour for each session. */
export function ganttChart(table: KernelTable, { sessions, cycles }: KernelSchedule): string {
  const ends = new Map<number, number>();
  for (const { kernels, start, patterns, period } of sessions)
    for (const kernel of kernels) ends.set(kernel, start + patterns * period);
  const shown = [...ends.keys()]
    .sort((a, b) => ends.get(b)! - ends.get(a)!)
    .slice(0, MAXIMUM_GANTT_ROWS);
  const rows = shown.map((kernel) => {
    const { name } = table.kernels[kernel];
    const bars = sessions.flatMap(({ kernels, start, patterns, period, shifts }, session) => {
      if (!kernels.includes(kernel)) return [];
      const title = `${name}, session ${session + 1}: ${patterns} patterns of ${shifts} shifts`;
      return { start, end: start + patterns * period, colour: colourOf(session), title };
    });
    return { name, bars };
  });
  return barChart("The sessions of each kernel over time", axisFromZero("Cycles", cycles), rows);
}

/** A bar for each count. */
export function tradeOffChart(points: readonly TradeOff[], noun: string): string {
  const longest = points.reduce((most, { cycles }) => Math.max(most, cycles), 0);
  const rows = points.map(({ count, cycles }) => {
    const note = `${cycles} cycles`;
    const bar = { start: 0, end: cycles, colour: COLOURS.accent, title: note };
    return { name: `${noun}: ${count}`, bars: [bar], note };
  });
  return barChart(`Test time against ${noun}`, axisFromZero("Cycles", longest), rows);
}
