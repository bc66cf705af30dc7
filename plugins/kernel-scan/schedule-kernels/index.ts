import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { testedKernels } from "../model/kernels.js";
import { scheduleMetrics } from "../model/metrics.js";
import { oneKernelNote } from "../model/schedule-text.js";
import { scheduleOn } from "../scheduling/schedule.js";
import { scheduleSections } from "./report.js";

export default definePlugin({
  name: "schedule-kernels",
  kind: "scheduler",
  summary: "Decide when each kernel is tested on the chains, and how far they shift.",
  options: optionsOf({
    interruptions: {
      type: "boolean",
      default: true,
      description: "Let the patterns of a kernel pause while others run.",
    },
  }),
  needs: ["kernelTable", "kernelChains"],
  provides: ["kernelSchedule"],
  decides: ["test schedule"],
  apply(hooks) {
    hooks.report.tap("schedule-kernels", (sections, artifacts) => {
      const schedule = artifacts.find("kernelSchedule");
      if (!schedule) return;
      const [table, chains] = [artifacts.get("kernelTable"), artifacts.get("kernelChains")];
      sections.push(...scheduleSections({ table, chains, schedule }));
    });
  },
  async run(context, { interruptions }) {
    const table = context.get("kernelTable");
    const chains = context.get("kernelChains");
    const setup = { table, chains: chains.chains, regime: chains };
    const kernelSchedule = await scheduleOn(setup, interruptions);
    const plan = { table, chains, schedule: kernelSchedule };
    if (testedKernels(table).length === 0)
      context.warn("no kernel has patterns, so there is nothing to schedule.");
    const note = oneKernelNote(plan);
    if (note) context.warn(note);
    context.metrics(scheduleMetrics(plan));
    return { kernelSchedule };
  },
});
