/** The report's pictures of a schedule, as SVG. */
import { colourOf } from "../../../core/formats/svg.js";
import type { KernelSchedule, KernelTable, TradeOff } from "../../../core/model/kernels.js";

const WIDTH = 1000;
const LABEL_WIDTH = 170;
const ROW_HEIGHT = 22;
const LONGEST_LABEL = 24;
export const MAXIMUM_GANTT_ROWS = 60;

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function label(x: number, row: number, anchor: string, text: string | number): string {
  return `<text x="${x.toFixed(1)}" y="${row * ROW_HEIGHT + 15}" text-anchor="${anchor}">${escaped(`${text}`)}</text>`;
}

function bar(x: number, width: number, row: number, colour: string, title: string): string {
  const box = `x="${x.toFixed(1)}" y="${row * ROW_HEIGHT + 3}" width="${Math.max(1, width).toFixed(1)}" height="${ROW_HEIGHT - 6}"`;
  return `<rect ${box} fill="${colour}"><title>${escaped(title)}</title></rect>`;
}

function picture(rows: number, title: string, parts: readonly string[]): string {
  const size = `viewBox="0 0 ${WIDTH} ${rows * ROW_HEIGHT}" width="${WIDTH}" height="${rows * ROW_HEIGHT}"`;
  return `<svg class="curve" ${size} role="img" aria-label="${title}">${parts.join("")}</svg>\n`;
}

/** A row for each kernel, the last to finish first, and a colour for each session. */
export function ganttChart(table: KernelTable, { sessions, cycles }: KernelSchedule): string {
  const ends = new Map<number, number>();
  for (const { kernels, start, patterns, period } of sessions)
    for (const kernel of kernels) ends.set(kernel, start + patterns * period);
  const shown = [...ends.keys()]
    .sort((a, b) => ends.get(b)! - ends.get(a)!)
    .slice(0, MAXIMUM_GANTT_ROWS);
  const scale = (WIDTH - LABEL_WIDTH - 40) / cycles;
  const rows = shown.flatMap((kernel, row) => {
    const { name } = table.kernels[kernel];
    const bars = sessions.flatMap(({ kernels, start, patterns, period, shifts }, session) => {
      if (!kernels.includes(kernel)) return [];
      const colour = colourOf(session);
      const title = `${name}, session ${session + 1}: ${patterns} patterns of ${shifts} shifts`;
      return bar(LABEL_WIDTH + start * scale, patterns * period * scale, row, colour, title);
    });
    const short = name.length > LONGEST_LABEL ? `…${name.slice(1 - LONGEST_LABEL)}` : name;
    return [label(LABEL_WIDTH - 8, row, "end", short), ...bars];
  });
  const ticks = [0, 1, 2, 3, 4].map((quarter) => Math.round((cycles * quarter) / 4));
  return picture(shown.length + 1, "The sessions of each kernel over time", [
    ...rows,
    label(LABEL_WIDTH - 16, shown.length, "end", "cycle"),
    ...ticks.map((cycle) => label(LABEL_WIDTH + cycle * scale, shown.length, "middle", cycle)),
  ]);
}

/** A bar for each count. */
export function tradeOffChart(points: readonly TradeOff[], noun: string): string {
  const scale = (WIDTH - LABEL_WIDTH - 120) / Math.max(1, ...points.map(({ cycles }) => cycles));
  const rows = points.flatMap(({ count, cycles }, row) => [
    label(LABEL_WIDTH - 8, row, "end", `${noun}: ${count}`),
    bar(LABEL_WIDTH, cycles * scale, row, "var(--accent)", `${cycles} cycles`),
    label(LABEL_WIDTH + cycles * scale + 8, row, "start", `${cycles} cycles`),
  ]);
  return picture(points.length, `Test time against ${noun}`, rows);
}
