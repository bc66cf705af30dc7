import { definePlugin } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { causesOf, lowCoverageWarning, refuseBlindTest } from "./causes.js";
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
    const atSpeed = context.find("faultModel")?.atSpeed ?? false;
    const causes =
      netlist &&
      faults &&
      causesOf(netlist, context.find("architecture"), faults, context.find("faultModel") ?? {});
    if (causes) refuseBlindTest(netlist, faults, causes);
    const warning = causes && lowCoverageWarning(netlist, faults, causes, atSpeed);
    if (warning) context.warn(warning);
    const sections: ReportSection[] = [];
    context.hooks.report.call(sections, context);
    return context.write("report.html", reportText(context.result(), context, sections, causes));
  },
});
