import { INSERTER_OPTIONS, insertScan, reportInsertion, withFit } from "scanloom/sdk/hardware";
import { definePlugin, DftError } from "scanloom/sdk/plugin";
import type { StepContext } from "scanloom/sdk/plugin";

/** A plan may come from anyone's chainer, so it is checked against the selection and the hooks. */
function checkPlan(context: StepContext<"selection" | "scanPlan">): void {
  const fail = (message: string): never => {
    throw new DftError("bad-scan-plan", {
      message,
      hint: "Use another chainer, or correct this one.",
    });
  };
  const waiting = new Map(
    context.get("selection").elements.map((element) => [element.instance, element]),
  );
  const { priceConnection } = context.hooks;
  for (const chain of context.get("scanPlan").chains) {
    if (chain.length === 0) fail("the scan plan has an empty chain.");
    chain.forEach((element, position) => {
      if (!waiting.delete(element.instance))
        fail(`${element.name} is planned twice, or was not selected.`);
      if (
        position > 0 &&
        priceConnection.isUsed() &&
        priceConnection.call(0, chain[position - 1], element) === Infinity
      ) {
        fail(
          `the scan plan connects ${chain[position - 1].name} to ${element.name}, which a plugin forbids.`,
        );
      }
    });
  }
  for (const element of waiting.values())
    fail(`${element.name} was selected, but is on no planned chain.`);
}

export default definePlugin({
  name: "insert-scan",
  kind: "inserter",
  summary: "Swap in scan flip-flops or add multiplexers, and connect the planned chains.",
  options: INSERTER_OPTIONS,
  needs: ["netlist", "library", "rules", "selection", "scanPlan"],
  provides: ["netlist", "architecture"],
  run(context, options) {
    checkPlan(context);
    const insertion = insertScan(
      context.get("netlist"),
      context.get("library"),
      context.get("rules").protocol,
      context.get("scanPlan"),
      withFit(context, options),
    );
    return reportInsertion(context, insertion);
  },
});
