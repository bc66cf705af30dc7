import { definePlugin } from "scanloom/sdk/plugin";
import { cycleCount } from "scanloom/sdk/test";
import { detectionCurve, functionalFaults, functionalMetrics, selfTestAlone } from "./coverage.js";
import { describeSelfTest } from "./description.js";
import { selfTestSections } from "./report.js";

export default definePlugin({
  name: "write-self-test",
  kind: "exporter",
  summary: "Write the self-test's plan and signatures, and add its pictures to the report.",
  needs: ["netlist", "program", "designFront", "designChoice", "selfTest"],
  uses: ["faults"],
  writes: ["self-test.json"],
  run(context) {
    const selfTest = context.get("selfTest");
    const { program, faults } = selfTestAlone(context.get("program"), context.find("faults"));
    const functional = faults
      ? functionalFaults(selfTest.plan.dataPath.netlist, context.get("netlist"), faults)
      : [];
    if (faults) context.metrics(functionalMetrics(faults, functional));
    const coverage = {
      seen: faults ? detectionCurve(faults, functional, program) : [],
      clocks: cycleCount(program),
    };
    const sections = selfTestSections(
      selfTest,
      context.get("designFront"),
      context.get("designChoice"),
      coverage,
    );
    context.hooks.report.tap("write-self-test", (all) => void all.push(...sections));
    return context.write(
      "self-test.json",
      `${JSON.stringify(describeSelfTest(selfTest), undefined, 2)}\n`,
    );
  },
});
