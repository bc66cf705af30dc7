import { definePlugin } from "scanloom/sdk/plugin";
import { architectureIn, coverageMetrics } from "scanloom/sdk/test";
import { SELF_TEST_MODE, selfTestAlone } from "../model/alone.js";
import { withStoppedClocks } from "./clocks.js";

export default definePlugin({
  name: "grade-self-test",
  kind: "verifier",
  summary:
    "Credit the stuck clock pins that graded faults imply, and find what the self-test covers without a tester.",
  needs: ["netlist", "architecture", "modes", "program", "faults"],
  provides: ["faults"],
  run(context) {
    const [netlist, graded] = [context.get("netlist"), context.get("faults")];
    const mode = context.get("modes").find(({ name }) => name === SELF_TEST_MODE);
    if (!graded.sequential || !mode) return { faults: graded };
    const { protocol } = architectureIn(context.get("architecture"), mode);
    const alone = selfTestAlone(context.get("program"), context.get("modes"), graded).faults!;
    const faults = withStoppedClocks(netlist, protocol, graded, alone);
    const { testCoverage } = coverageMetrics(withStoppedClocks(netlist, protocol, alone, alone));
    context.metrics({ ...coverageMetrics(faults), selfTestCoverage: testCoverage });
    return { faults };
  },
});
