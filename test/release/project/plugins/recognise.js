import { definePlugin } from "scanloom";

export default definePlugin({
  name: "recognise",
  kind: "parser",
  summary: "Take a file that starts with a certain comment for a .bench netlist.",
  apply(hooks) {
    hooks.recogniseFile.tap("recognise", (file) => {
      if (file.extension === ".gates" && file.head().startsWith("# gates")) return "bench";
    });
  },
});
