import { definePlugin, DftError, listSome } from "scanloom/sdk/plugin";
import { rolesOf, totalFlipFlops, weightOf } from "../model/kernels.js";
import { readKernelTable } from "./table.js";

export default definePlugin({
  name: "read-kernels",
  kind: "parser",
  summary: "Read a kernel table: scan registers, and the parts of a design that they test.",
  reads: ["kernels"],
  provides: ["kernelTable"],
  run(context) {
    const files = context.inputs("kernels");
    if (files.length !== 1) {
      throw new DftError(files.length === 0 ? "missing-file" : "too-many-files", {
        message: `one kernel table is needed, but ${files.length} were given.`,
        hint: "Give one YAML file with `registers` and `kernels`. For a netlist, use `kernel-scan`.",
      });
    }
    const kernelTable = readKernelTable(files[0]);
    const idle = kernelTable.registers.filter(
      (_, index) => weightOf(rolesOf(kernelTable)[index]) === 0,
    );
    if (idle.length > 0)
      context.warn(
        `no kernel with patterns uses ${listSome(idle.map(({ name }) => name))}, which still must be on a chain.`,
      );
    context.metrics({ flipFlops: totalFlipFlops(kernelTable.registers) });
    return { kernelTable };
  },
});
