import { writeFileSync } from "node:fs";
import { definePlugin } from "scanloom";

export default definePlugin({
  name: "lifecycle",
  kind: "checker",
  summary: "Log the run, and order the chain backwards in the chainer's place.",
  apply(hooks) {
    const log = [];
    hooks.start.tap("lifecycle", (plan) => void log.push(`start ${plan.params.effort}`));
    hooks.beforeStep.tap("lifecycle", ({ id }) => void log.push(`before ${id}`));
    hooks.afterStep.tapPromise("lifecycle", async ({ id }) => void log.push(`after ${id}`));
    hooks.step.tap("lifecycle", ({ id, plugin }, context) => {
      if (id !== "order") return;
      context.warn(`stood in for ${plugin.name}`);
      return { scanPlan: { chains: [context.get("selection").elements.toReversed()] } };
    });
    hooks.done.tap("lifecycle", ({ metrics }) => {
      writeFileSync("lifecycle.json", JSON.stringify([...log, `done ${metrics.chains}`]));
    });
  },
});
