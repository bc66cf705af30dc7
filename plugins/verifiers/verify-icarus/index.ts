import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { definePlugin, DftError, listOption, optionsOf } from "scanloom/sdk/plugin";

const INSTALL = "Install Icarus Verilog, or choose another level of `verify`.";

export default definePlugin({
  name: "verify-icarus",
  kind: "verifier",
  summary: "Run the exported testbench on the exported netlist in Icarus Verilog.",
  options: optionsOf({
    models: listOption("The vendor's Verilog cell models; cells.v when there are none."),
    defines: listOption("Macros for those models, each as NAME or NAME=VALUE."),
    cycles: { type: "integer", minimum: 1, description: "Run only this many cycles." },
  }),
  needs: ["program"],
  needsFiles: ["netlist.v", "cells.v", "testbench.v"],
  tools: () => [
    { command: "iverilog", hint: INSTALL, version: { args: ["-V"], minimum: "10.0" } },
    { command: "vvp", hint: INSTALL },
  ],
  async run(context, { models, defines, cycles }) {
    const folder = await context.scratchFolder();
    const sources = await Promise.all(
      models.map(async (path, index) => {
        const copy = join(folder, `model${index}.v`);
        await writeFile(copy, context.open(path).bytes());
        return copy;
      }),
    );
    const exported = [...(models.length === 0 ? ["cells.v"] : []), "netlist.v", "testbench.v"];
    const compiled = join(folder, "test.vvp");
    const flags = [
      "-g2012",
      "-s",
      "scanloom_testbench",
      "-o",
      compiled,
      // The models are compiled from unzipped copies, away from the files that they include.
      ...models.map((path) => `-I${dirname(path)}`),
      ...defines.map((macro) => `-D${macro}`),
    ];
    await context.runTool("iverilog", [...flags, ...sources, ...exported.map(context.writtenPath)]);
    const limit = cycles === undefined ? [] : [`+cycles=${cycles}`];
    const { output } = await context.runTool("vvp", ["-n", compiled, ...limit], {
      allowFailure: true,
    });
    const passed = /^SCANLOOM PASS (\d+)/m.exec(output);
    if (!passed) {
      const message = `the testbench fails in Icarus:\n${output.trim().split("\n").slice(0, 6).join("\n")}`;
      const hint =
        models.length > 0
          ? "Check that `models` and their macros match the Liberty files."
          : "Compare with `verify=full`, which runs the built-in simulator.";
      throw new DftError("verification-failed", { message, hint, status: 1 });
    }
    context.metrics({ verifiedCycles: Number(passed[1]) });
  },
});
