import { listSome } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { testedKernels } from "../model/kernels.js";
import type { KernelChains, KernelSchedule, KernelTable } from "../model/kernels.js";
import { scheduleVerdict } from "../model/schedule-text.js";
import { ganttChart, MAXIMUM_GANTT_ROWS, tradeOffChart } from "./charts.js";

const NOUNS = { muxes: "multiplexers", chains: "chains" } as const;

export function scheduleSections(
  table: KernelTable,
  chains: KernelChains,
  schedule: KernelSchedule,
): ReportSection[] {
  if (schedule.sessions.length === 0) return [];
  const isCut = testedKernels(table).length > MAXIMUM_GANTT_ROWS;
  const cut = isCut ? [`The chart shows the ${MAXIMUM_GANTT_ROWS} kernels that finish last.`] : [];
  const overview = {
    title: "Schedule",
    text: [...scheduleVerdict(table, chains, schedule), ...cut].join(" "),
    svg: ganttChart(table, schedule),
    table: {
      columns: ["Session", "Start", "Patterns", "Shifts", "Cycles", "Kernels"],
      rows: schedule.sessions.map(({ start, patterns, shifts, period, kernels }, session) => [
        session + 1,
        start,
        patterns,
        shifts,
        patterns * period,
        listSome(
          kernels.map((kernel) => table.kernels[kernel].name),
          8,
        ),
      ]),
    },
  };
  const tradeOffs = (["muxes", "chains"] as const).flatMap((varied) => {
    const points = chains.tradeOffs?.[varied] ?? [];
    const text =
      "The other settings are those of this run. Other counts had a short search, and a run of their own may do better.";
    return points.length > 1
      ? {
          title: `Test time against ${NOUNS[varied]}`,
          text,
          svg: tradeOffChart(points, NOUNS[varied]),
        }
      : [];
  });
  return [overview, ...tradeOffs];
}
