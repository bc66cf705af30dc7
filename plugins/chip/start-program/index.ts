import { paced } from "scanloom/sdk/atpg";
import { withSetup } from "scanloom/sdk/circuit";
import { definePlugin, type StepContext } from "scanloom/sdk/plugin";
import { cycleCount, testDataBits } from "scanloom/sdk/test";
import { checkModeLasts, checkPadDirections, checkSetup } from "./checks.js";

export default definePlugin({
  name: "start-program",
  kind: "scheduler",
  summary:
    "Put the set-up before the program, and check that test mode and the pads then stay as it needs them.",
  needs: ["program"],
  uses: ["architecture"],
  provides: ["program"],
  preserves: ["faults"],
  run(context) {
    const given = context.get("program");
    const [netlist, architecture] = [context.find("netlist"), context.find("architecture")];
    if (!netlist || !architecture) return { program: given };
    const { protocol } = architecture;
    checkPadDirections(netlist, architecture);
    checkModeLasts(netlist, protocol);
    checkSetup(netlist, protocol);
    const outward = paced(context as StepContext, given, "outward");
    const program = withSetup(outward, netlist, protocol);
    const added = cycleCount(program) - cycleCount(outward);
    const { chainTestCycles = 0 } = context.result().metrics;
    if (program !== given) context.metrics({ testCycles: cycleCount(program) });
    if (added > 0) context.metrics({ chainTestCycles: chainTestCycles + added });
    context.metrics({ testDataBits: testDataBits(program) });
    return { program };
  },
});
