import { writeFileSync } from "node:fs";
import { definePlugin } from "scanloom";

export default definePlugin({
  name: "fill",
  kind: "generator",
  summary: "Fill every free bit of a flip-flop with 1, and of a port with 0.",
  apply(hooks) {
    const rows = [];
    let filled = 0;
    hooks.fillPattern.tap("fill", (values, columns) => {
      columns.forEach(({ kind }, index) => {
        if (values[index] !== 2) return;
        values[index] = kind === "state" ? 1 : 0;
        filled++;
      });
      rows.push(values.join(""));
    });
    hooks.done.tap("fill", () => writeFileSync("fill.json", JSON.stringify({ filled, rows })));
  },
});
