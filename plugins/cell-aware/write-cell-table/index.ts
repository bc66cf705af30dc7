import { definePlugin } from "scanloom/sdk/plugin";
import { TABLE_VERSION } from "../cell-table.js";

function byName<Value>(map: ReadonlyMap<string, Value>): Record<string, Value> {
  return Object.fromEntries([...map].sort(([one], [other]) => (one < other ? -1 : 1)));
}

/** Puts each list of texts on one line. A line break cannot be part of a JSON string. */
function withShortLists(json: string): string {
  return json.replace(/\[\n((?: *".*",?\n)+) *\]/g, (_, items: string) => {
    return `[${items.trim().replace(/\n +/g, " ")}]`;
  });
}

export default definePlugin({
  name: "write-cell-table",
  kind: "exporter",
  summary: "Write the input rows that show the defects of each cell.",
  needs: ["cellTable"],
  writes: ["cell-faults.json"],
  run(context) {
    const { cells, skipped } = context.get("cellTable");
    const content = { version: TABLE_VERSION, cells: byName(cells), skipped: byName(skipped) };
    return context.write(
      "cell-faults.json",
      `${withShortLists(JSON.stringify(content, null, 2))}\n`,
    );
  },
});
