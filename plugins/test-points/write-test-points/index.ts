import { definePlugin } from "scanloom/sdk/plugin";
import type { AddedPoint } from "../index.js";

const COLUMNS = ["kind", "net", "flipFlop", "clock", "edge", "slackNs"];

function rowOf({ kind, net, flipFlop, clock, edge, slackNs }: AddedPoint): string[] {
  return [kind, net, flipFlop, clock, edge, Number.isFinite(slackNs) ? slackNs.toFixed(3) : ""];
}

export default definePlugin({
  name: "write-test-points",
  kind: "exporter",
  summary: "List the test points in test-points.tsv and in the report.",
  needs: ["testPoints"],
  writes: ["test-points.tsv"],
  apply(hooks) {
    hooks.report.tap("write-test-points", (sections, artifacts) => {
      const points = artifacts.find("testPoints");
      if (!points?.length) return;
      sections.push({
        title: "Test points",
        text: "In the order in which they were chosen. They act only in test mode. The slack is that of the net before any point.",
        table: {
          columns: ["Kind", "Net", "Flip-flop", "Clock", "Edge", "Slack (ns)"],
          rows: points.map(rowOf),
        },
      });
    });
  },
  run(context) {
    const rows = [COLUMNS, ...context.get("testPoints").map(rowOf)];
    return context.write("test-points.tsv", rows.map((row) => `${row.join("\t")}\n`).join(""));
  },
});
