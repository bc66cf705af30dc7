import {
  counted,
  definePlugin,
  DftError,
  listOption,
  listSome,
  optionsOf,
  wildcardMatcher,
} from "scanloom/sdk/plugin";
import { inputWidth, METHODS, type Partition } from "../model/self-test.js";
import { DataPathBuilder } from "./data-path.js";
import { KernelFinder } from "./kernels.js";
import { innerRegisters } from "./methods.js";

/** By the option `switches`: whether they route test data, in each data path that is tried. */
const USE_SWITCHES = { paths: [true], logic: [false], both: [true, false] };

export default definePlugin({
  name: "partition-self-test",
  kind: "selector",
  summary: "Divide the design into kernels that test registers can test.",
  options: optionsOf({
    method: {
      enum: METHODS,
      default: "bibs",
      description: "Balanced or combinational kernels, and which registers bound them.",
    },
    maxWidth: { type: "integer", minimum: 1, description: "The most input bits of a kernel." },
    switches: {
      enum: ["paths", "logic", "both"],
      default: "paths",
      description:
        "Word multiplexers route test data, are tested as logic, or both are tried. `ka` takes them as logic.",
    },
    keep: listOption("Registers that get no test function; `*` and `?` are wildcards."),
    partitions: {
      type: "integer",
      minimum: 1,
      default: 3,
      description: "The most equally cheap partitions to explore.",
    },
    byCone: {
      type: "boolean",
      default: false,
      description: "Test each cone on its own, with a generator that is rewired for it.",
    },
  }),
  needs: ["netlist", "rules", "registerGraph"],
  refuses: {
    "clock controllers": "runs at the tester's speed, on the `testClock` if one is named",
  },
  provides: ["partitions"],
  run(context, { method, maxWidth = Infinity, switches, keep, partitions: count, byCone }) {
    const [netlist, rules] = [context.get("netlist"), context.get("rules")];
    const graph = context.get("registerGraph");
    const isKept = wildcardMatcher(keep);
    for (const pattern of keep) {
      const matches = wildcardMatcher([pattern]);
      if (!graph.nodes.some(({ kind, name }) => kind === "register" && matches(name)))
        context.warn(`\`keep\`: \`${pattern}\` matches no register.`);
    }
    const partitions: Partition[] = [];
    let optimal = true;
    for (const useSwitches of USE_SWITCHES[method === "ka" ? "logic" : switches]) {
      const dataPath = new DataPathBuilder(netlist, graph, rules, useSwitches, isKept).path;
      const hasSwitches = dataPath.cells.some(({ kind }) => kind === "switch");
      const passesRegisters = hasSwitches || method.endsWith("bilbo");
      for (const inner of innerRegisters(dataPath, method, maxWidth, count)) {
        const finder = new KernelFinder(dataPath, inner.cells);
        const kernels = finder.kernels({ wires: !passesRegisters, byCone });
        partitions.push({ method, dataPath, kernels, passesRegisters });
        optimal &&= inner.optimal;
      }
      if (!hasSwitches) break;
    }
    if (partitions.length === 0) {
      throw new DftError("cannot-balance", {
        message: `the registers that \`keep\` names (${listSome(keep)}) close a loop or unbalance a kernel.`,
        hint: "Keep fewer registers, or set `method` to `bilbo`, which adds registers instead.",
      });
    }
    const [{ kernels, dataPath }] = partitions;
    if (!dataPath.cells.some((cell) => cell.kind === "register" && cell.duty === "compress")) {
      throw new DftError("nothing-to-test", {
        message: "no logic or flip-flop of the design reaches an output.",
        hint: "Check `top`, `hold` and `exclude`.",
      });
    }
    const wide = kernels.filter((kernel) => inputWidth(kernel) > maxWidth).map(({ name }) => name);
    if (wide.length > 0)
      context.warn(
        `no register divides ${counted(wide.length, "kernel")} of more than ${maxWidth} inputs: ${listSome(wide)}.`,
      );
    context.metrics({ partitionOptimal: Number(optimal) });
    return { partitions };
  },
});
