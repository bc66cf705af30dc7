import { CHAINER_OPTIONS, forbiddenConnection, refuseForbidden } from "scanloom/sdk/chains";
import { PORT_OPTIONS } from "scanloom/sdk/hardware";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import type { ScanPlan } from "scanloom/sdk/test";
import { bypassCount, enableCount } from "../model/kernels.js";
import { chainMetrics } from "../model/metrics.js";
import { CHAINS_OPTION, plainPlan } from "../model/plain-plan.js";
import { scheduleOn } from "../scheduling/schedule.js";
import { ChainFitter, type Fitted } from "./fit.js";
import { Wiring } from "./wiring.js";

export default definePlugin({
  name: "fit-kernel-chains",
  kind: "chainer",
  summary: "Order the kernels' chains by the placement, giving up test time until the wire fits.",
  options: optionsOf({
    wireBudget: {
      type: "number",
      minimum: 1,
      default: 1.25,
      description: "With a layout: the most scan wire, as a multiple of that of plain chains.",
    },
    splitRegisters: {
      type: "boolean",
      default: true,
      description: "Allow the flip-flops of a register to be placed apart.",
    },
    chains: CHAINS_OPTION,
    effort: CHAINER_OPTIONS.properties.effort,
    ...PORT_OPTIONS,
  }),
  needs: ["netlist", "layout", "selection", "kernelTable", "kernelTests", "kernelChains"],
  provides: ["kernelTests", "kernelChains"],
  async run(context, options) {
    const [tests, given] = [context.get("kernelTests"), context.get("kernelChains")];
    if (given.chains.length === 0) return { kernelTests: tests, kernelChains: given };
    const setup = { table: context.get("kernelTable"), chains: given.chains, regime: given };
    const schedule = await scheduleOn(setup);
    const wiring = new Wiring(context, options);
    const fitter = new ChainFitter(setup, schedule, tests, wiring);
    const plain = await plainPlan(context, options);
    const limitUm = options.wireBudget * wiring.lengthUm(plain);
    const fits = (plan: ScanPlan): boolean =>
      wiring.lengthUm(plan) <= limitUm && !forbiddenConnection(context, plan);

    let fitted: Fitted;
    if (options.splitRegisters) fitted = await fitter.quickestThat(fits, plain);
    else {
      const plan = await fitter.withinRegisters();
      refuseForbidden(context, plan);
      if (!fits(plan))
        context.warn("whole registers take more wire than `wireBudget`; set `splitRegisters`.");
      fitted = await fitter.timed(plan, true);
    }

    const { chains, cycles, registers } = fitted;
    context.metrics({ ...chainMetrics(chains), wireCostCycles: cycles - schedule.cycles });
    const isSimpler =
      bypassCount(chains) < bypassCount(given.chains) ||
      enableCount(chains) < enableCount(given.chains);
    if (isSimpler)
      context.warn(
        "some bypasses or the second enable save no time within `wireBudget`, and are left out.",
      );
    const method = `${given.method}, then ordered by placement`;
    // The charts were drawn for chains that ignore the placement.
    const tradeOffs = cycles === schedule.cycles ? given.tradeOffs : undefined;
    return {
      kernelTests: { ...tests, registers },
      kernelChains: { ...given, chains, method, tradeOffs },
    };
  },
});
