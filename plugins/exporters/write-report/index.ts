import { definePlugin } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { modelsIn, STUCK_AT } from "scanloom/sdk/test";
import { causesOf, lowCoverageWarning, refuseBlindTest } from "./causes.js";
import { modelLine } from "./coverage.js";
import { reportText } from "./report.js";

export default definePlugin({
  name: "write-report",
  kind: "exporter",
  summary:
    "Write one self-contained page about the run, and say why its coverage is low, if it is.",
  uses: ["faults"],
  writes: ["report.html"],
  run(context) {
    const [netlist, faults] = [context.find("netlist"), context.find("faults")];
    const lists = faults ? modelsIn(faults) : [];
    const models = modelsIn(context.find("faultModel") ?? STUCK_AT);
    if (faults && models.length > lists.length)
      context.warn(
        `the steps of this flow test only for ${faults.model} faults, and ignore the other models.`,
      );
    const [causes] = lists.map((list) => {
      if (!netlist) return undefined;
      const model = {
        atSpeed: list.atSpeed,
        constraints: list.atSpeed ? context.find("constraints") : undefined,
      };
      const own = causesOf(netlist, context.find("architecture"), list, model);
      if (list === lists[0]) refuseBlindTest(netlist, list, own);
      const warning = lowCoverageWarning(netlist, list, own, lists.length > 1);
      if (warning) context.warn(warning);
      if (lists.length > 1) context.hooks.note.call(modelLine(list));
      return own;
    });
    const sections: ReportSection[] = [];
    context.hooks.report.call(sections, context);
    return context.write("report.html", reportText(context.result(), context, sections, causes));
  },
});
