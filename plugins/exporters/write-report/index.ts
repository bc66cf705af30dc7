import { definePlugin } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { reportText } from "./report.js";

export default definePlugin({
  name: "write-report",
  kind: "exporter",
  summary: "Write one self-contained page about the run.",
  uses: ["faults"],
  writes: ["report.html"],
  run(context) {
    const sections: ReportSection[] = [];
    context.hooks.report.call(sections, context);
    return context.write("report.html", reportText(context.result(), context, sections));
  },
});
