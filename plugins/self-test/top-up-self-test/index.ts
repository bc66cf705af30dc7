import { buildCycleModel, logicModelOf, threeStateDrivers } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { architectureIn, type Mode } from "scanloom/sdk/test";
import { SELF_TEST_MODE } from "../model/alone.js";
import { TopUp } from "./script.js";

export default definePlugin({
  name: "top-up-self-test",
  kind: "generator",
  summary:
    "Add a mode in which a tester forces the comparator to fail, and runs the design outside test mode.",
  options: optionsOf({
    normalClocks: {
      type: "integer",
      minimum: 1,
      maximum: 65536,
      default: 256,
      description: "The clocks of normal operation, with random inputs, that a tester applies.",
    },
  }),
  needs: ["netlist", "architecture", "modes", "selfTest"],
  provides: ["modes"],
  preserves: ["testModel", "patterns"],
  async run(context, { normalClocks }) {
    const [netlist, selfTest] = [context.get("netlist"), context.get("selfTest")];
    const modes = context.get("modes");
    const logic = logicModelOf(netlist);
    if (logic.buses.some(({ net }) => [...threeStateDrivers(logic, net)].length > 1)) {
      context.warn("there is no top-up: outside test mode, the drivers of a bus could fight.");
      return { modes };
    }
    const own = modes.find(({ name }) => name === SELF_TEST_MODE)!;
    const { testMode } = selfTest.ports;
    if (!Object.hasOwn(own.held, testMode)) {
      context.warn(
        "there is no top-up: the tester cannot switch a test mode that lies inside the design.",
      );
      return { modes };
    }
    const { protocol } = architectureIn(context.get("architecture"), own);
    const topUpUnder = (held: Mode["held"]): TopUp => {
      const constants = new Map(protocol.constants);
      constants.delete(testMode);
      for (const [port, level] of Object.entries(held)) constants.set(port, level);
      const model = buildCycleModel(netlist, { ...protocol, constants });
      return new TopUp(model, selfTest, own, new Random(context.seed), context.progress);
    };

    let held = {};
    let topUp = topUpUnder(held);
    if (!(await topUp.checkComparator())) {
      context.warn(
        `no mismatch can be forced, so the comparator is untested: \`${testMode}\` steers a clock or a reset, or the last signature never changes.`,
      );
      held = { [testMode]: (own.held[testMode] ^ 1) as Bit };
      topUp = topUpUnder(held);
    }
    await topUp.operate(normalClocks);
    const mode = { name: "top-up", held, layers: [], script: topUp.script, checksHardware: true };
    return { modes: [...modes, mode] };
  },
});
