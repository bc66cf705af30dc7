import { HOLDS_TEST_MODE, scannable, synchronisersOf, traceChains } from "scanloom/sdk/circuit";
import { cellOf, flipFlopBits, instancePath } from "scanloom/sdk/netlist";
import { counted, definePlugin, listSome } from "scanloom/sdk/plugin";

export default definePlugin({
  name: "select-full",
  kind: "selector",
  summary: "Choose every flip-flop that can be scanned and is not on a chain yet.",
  needs: ["netlist", "rules"],
  provides: ["selection"],
  decides: ["choice of flip-flops"],
  run(context) {
    const netlist = context.get("netlist");
    const rules = context.get("rules");
    const existing = traceChains(netlist, rules.protocol).outputs.length;
    if (existing > 0)
      context.warn(`the design has ${counted(existing, "scan chain")} already, left unchanged.`);
    const selection = scannable(netlist, rules);
    const synchronisers = synchronisersOf(netlist, rules.protocol);
    const leftOut = selection.unscanned
      .filter(
        ({ instance, reason }) =>
          flipFlopBits(cellOf(netlist, instance)) > 0 &&
          reason !== HOLDS_TEST_MODE &&
          !synchronisers.has(instance),
      )
      .map(({ instance, reason }) => `${instancePath(netlist, instance)} (${reason})`);
    if (leftOut.length > 0)
      context.warn(`not scanned, and so unknown in the test: ${listSome(leftOut, 3)}.`);
    return { selection };
  },
});
