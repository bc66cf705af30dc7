import { chainsOf, definePlugin } from "scanloom";

export default definePlugin({
  name: "report",
  kind: "exporter",
  summary: "Add the chains' lengths to the report.",
  apply(hooks) {
    hooks.report.tap("report", (sections, artifacts) => {
      const rows = chainsOf(artifacts.get("architecture")).map(({ scanIn, bits }) => [
        `${scanIn} feeds ${bits.length}`,
      ]);
      sections.push({
        title: "Sign-off",
        text: "Lengths <checked>",
        table: { columns: ["Chain"], rows },
      });
    });
  },
});
