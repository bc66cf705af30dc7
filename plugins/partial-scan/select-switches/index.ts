import { definePlugin, listOption, optionsOf } from "scanloom/sdk/plugin";
import { BALANCED_OPTIONS, chooseBalanced } from "../selection/balanced-selector.js";
import { MAXIMUM_SELECTS } from "../selection/ballast.js";
import { shrinkKernel } from "./i-paths.js";
import { findSelects } from "./selects.js";

export default definePlugin({
  name: "select-switches",
  kind: "selector",
  summary: "As `select-ballast`, but paths may differ in length where a switch keeps them apart.",
  options: optionsOf({
    ...BALANCED_OPTIONS.properties,
    selects: listOption(
      "Inputs or flip-flops that control switches which are not made of multiplexer cells.",
    ),
  }),
  needs: ["netlist", "rules", "registerGraph"],
  provides: ["selection", "partialScan"],
  decides: ["choice of flip-flops"],
  apply(hooks) {
    hooks.report.tap("select-switches", (sections, artifacts) => {
      const plan = artifacts.find("partialScan")?.iPaths?.plan;
      if (!plan) return;
      sections.push({
        title: "I-paths",
        text: "The first patterns reach the kernel along these paths. Each mode lasts until the capture.",
        table: {
          columns: ["Clocks before the capture", "Register or port", "Mode"],
          rows: plan.map(({ time, object, mode }) => [time, object, mode]),
        },
      });
    });
  },
  async run(context, options) {
    const graph = context.get("registerGraph");
    const { selection, partialScan } = await chooseBalanced(context, options, (selector) => {
      const selects = findSelects(selector, graph, options.selects);
      if (selects.length === 0)
        context.warn("no switch has a select that the tester controls; `selects` can name some.");
      if (selects.length > MAXIMUM_SELECTS)
        context.warn(`only the first ${MAXIMUM_SELECTS} of ${selects.length} selects are used.`);
      return selects.slice(0, MAXIMUM_SELECTS);
    });
    const scanned = new Set(selection.elements.map(({ instance }) => instance));
    const kernel = shrinkKernel(graph, (instance) => scanned.has(instance), partialScan.depth);
    const outside = graph.nodes.filter(
      ({ kind }, node) => kind === "switch" && !kernel.nodes.has(node),
    );
    context.metrics({ switchesOutsideKernel: outside.length });
    return { selection, partialScan: { ...partialScan, iPaths: kernel.iPaths } };
  },
});
