/** The report's sections on a schedule. */
import { mostOf } from "scanloom/sdk/math";
import { listSome } from "scanloom/sdk/plugin";
import { axisFromZero, barChart, colourOf, COLOURS, type ReportSection } from "scanloom/sdk/report";
import { endOf, testedKernels, type TradeOff } from "../model/kernels.js";
import { scheduleVerdict, type TestPlan } from "../model/schedule-text.js";

const MAXIMUM_GANTT_ROWS = 60;
const KERNELS_NAMED = 8;

/** A row for each kernel, the last to finish first, and a colour for each session. */
function ganttChart({ table, schedule: { sessions, cycles } }: TestPlan): string {
  const ends = new Map(
    sessions.flatMap((each) => each.kernels.map((kernel) => [kernel, endOf(each)])),
  );
  const lastFirst = [...ends.keys()].sort((a, b) => ends.get(b)! - ends.get(a)!);
  const rows = lastFirst.slice(0, MAXIMUM_GANTT_ROWS).map((kernel) => {
    const { name } = table.kernels[kernel];
    const bars = sessions.flatMap((session, index) => {
      const { kernels, start, patterns, shifts } = session;
      if (!kernels.includes(kernel)) return [];
      const title = `${name}, session ${index + 1}: ${patterns} patterns of ${shifts} shifts`;
      return { start, end: endOf(session), colour: colourOf(index), title };
    });
    return { name, bars };
  });
  return barChart("The sessions of each kernel over time", axisFromZero("Cycles", cycles), rows);
}

/** A chart with a bar for each count, if there are several. */
function tradeOffSections(noun: string, points: readonly TradeOff[] = []): ReportSection[] {
  if (points.length < 2) return [];
  const title = `Test time against ${noun}`;
  const text =
    "The other settings are those of this run. Other counts had a short search, and a run of their own may do better.";
  const longest = mostOf(points, ({ cycles }) => cycles);
  const rows = points.map(({ count, cycles }) => {
    const note = `${cycles} cycles`;
    const bar = { start: 0, end: cycles, colour: COLOURS.accent, title: note };
    return { name: `${noun}: ${count}`, bars: [bar], note };
  });
  return [{ title, text, svg: barChart(title, axisFromZero("Cycles", longest), rows) }];
}

export function scheduleSections(plan: TestPlan): ReportSection[] {
  const { table, chains, schedule } = plan;
  if (schedule.sessions.length === 0) return [];
  const sentences = scheduleVerdict(plan);
  if (testedKernels(table).length > MAXIMUM_GANTT_ROWS)
    sentences.push(`The chart shows the ${MAXIMUM_GANTT_ROWS} kernels that finish last.`);
  const columns = ["Session", "Start", "Patterns", "Shifts", "Cycles", "Kernels"];
  const rows = schedule.sessions.map(({ start, patterns, shifts, period, kernels }, session) => {
    const names = kernels.map((kernel) => table.kernels[kernel].name);
    return [
      session + 1,
      start,
      patterns,
      shifts,
      patterns * period,
      listSome(names, KERNELS_NAMED),
    ];
  });
  return [
    {
      title: "Schedule",
      text: sentences.join(" "),
      svg: ganttChart(plan),
      table: { columns, rows },
    },
    ...tradeOffSections("multiplexers", chains.tradeOffs?.muxes),
    ...tradeOffSections("chains", chains.tradeOffs?.chains),
  ];
}
