import { definePlugin, listOption, optionsOf } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "read-liberty",
  kind: "parser",
  summary: "Read Liberty files, and model each cell by its function.",
  options: optionsOf({
    excludeCells: listOption("Library cells that are never added; `*` and `?` are wildcards."),
  }),
  reads: ["liberty"],
  provides: ["library"],
  async run(context, { excludeCells }) {
    const files = context.inputs("liberty");
    // Every flow has this step, so one without a library should not pay for loading the reader.
    if (files.length === 0) return { library: { cells: new Map() } };
    const { readLibrary } = await import("./library.js");
    return { library: readLibrary(files, context.warn, excludeCells) };
  },
});
