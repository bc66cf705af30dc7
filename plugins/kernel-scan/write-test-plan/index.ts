import { definePlugin } from "scanloom/sdk/plugin";
import { programNotes } from "./notes.js";
import { planText, scheduleJson } from "./plan.js";

export default definePlugin({
  name: "write-test-plan",
  kind: "exporter",
  summary: "Write the kernels, chains and sessions of a schedule, for people and for scripts.",
  needs: ["kernelTable", "kernelChains", "kernelSchedule"],
  writes: ["test-plan.txt", "schedule.json"],
  async run(context) {
    const plan = {
      table: context.get("kernelTable"),
      chains: context.get("kernelChains"),
      schedule: context.get("kernelSchedule"),
    };

    await context.write("test-plan.txt", planText(plan, programNotes(plan, context)));
    await context.write("schedule.json", scheduleJson(plan));
  },
});
