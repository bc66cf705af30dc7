import { HOLDS_TEST_MODE, scanStructureOf, traceChains } from "scanloom/sdk/circuit";
import { cellOf } from "scanloom/sdk/netlist";
import { counted, definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { chainMetrics } from "scanloom/sdk/test";
import { brokenChainError } from "./broken-chains.js";

export default definePlugin({
  name: "trace-chains",
  kind: "checker",
  summary: "Find the scan chains that a design already has.",
  options: optionsOf({
    strict: {
      type: "boolean",
      default: true,
      description: "Refuse a broken chain even if other chains are whole.",
    },
  }),
  needs: ["netlist", "rules"],
  provides: ["architecture"],
  run(context, { strict }) {
    const rules = context.get("rules");
    const { protocol, storage } = rules;
    const netlist = context.get("netlist");
    const architecture = traceChains(netlist, protocol);
    const broken = brokenChainError(netlist, rules, architecture);
    if (broken && (strict || architecture.cells.length === 0)) throw broken;
    if (broken) context.warn(broken.message);
    const chained = new Set(architecture.cells.map((cell) => cell.instance));
    const outside = storage.filter(
      ({ kind, instance, reason }) =>
        kind === "flip-flop" && !chained.has(instance) && reason !== HOLDS_TEST_MODE,
    );
    if (chained.size > 0 && outside.length > 0) {
      context.warn(
        `on no chain, and so unknown in the test: ${counted(outside.length, "flip-flop")}.`,
      );
    }
    const scanCells = outside.filter(({ instance }) => scanStructureOf(cellOf(netlist, instance)));
    if (chained.size === 0 && scanCells.length > 0) {
      context.warn(
        `the design has ${counted(scanCells.length, "scan cell")} but no chain that shifts, so flip-flops count as pins. If it should have one, name its \`scanEnable\` and \`hold\` its test inputs.`,
      );
    }
    context.metrics(chainMetrics(architecture));
    // Without chains nothing shifts, and a scan enable is an input like any other.
    const unshifted = {
      ...architecture,
      protocol: { ...protocol, scanEnables: new Map() },
      flipFlopsAsPins: true,
    };
    return { architecture: chained.size > 0 ? architecture : unshifted };
  },
});
