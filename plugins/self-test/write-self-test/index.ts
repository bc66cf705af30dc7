import { definePlugin } from "scanloom/sdk/plugin";
import { cycleCount } from "scanloom/sdk/test";
import { selfTestAlone } from "../model/alone.js";
import { detectionCurve, functionalFaults, functionalMetrics } from "./coverage.js";
import { describeSelfTest } from "./description.js";
import { coverageSection, frontSection, registersSection, scheduleSection } from "./report.js";

export default definePlugin({
  name: "write-self-test",
  kind: "exporter",
  summary: "Write the self-test's plan and signatures, and add its pictures to the report.",
  needs: ["netlist", "program", "designFront", "designChoice", "selfTest"],
  uses: ["faults", "modes"],
  writes: ["self-test.json"],
  run(context) {
    const selfTest = context.get("selfTest");
    const graded = context.find("faults");
    if (graded && !graded.sequential)
      context.warn("the coverage is that of the scan test: the self-test was not graded.");
    const { program, faults } = selfTestAlone(
      context.get("program"),
      context.find("modes") ?? [],
      graded?.sequential ? graded : undefined,
    );
    context.metrics({ selfTestCycles: cycleCount(program) });
    const functional = faults
      ? functionalFaults(selfTest.plan.dataPath.netlist, context.get("netlist"), faults)
      : [];
    if (faults) context.metrics(functionalMetrics(faults, functional));
    const seen = faults ? detectionCurve(faults, functional, program) : [];
    const sections = [
      registersSection(selfTest),
      scheduleSection(selfTest),
      frontSection(context.get("designFront"), context.get("designChoice")),
      coverageSection(selfTest, seen, cycleCount(program)),
    ];
    context.hooks.report.tap("write-self-test", (all) => void all.push(...sections));
    const description = JSON.stringify(describeSelfTest(selfTest), undefined, 2);
    return context.write("self-test.json", `${description}\n`);
  },
});
