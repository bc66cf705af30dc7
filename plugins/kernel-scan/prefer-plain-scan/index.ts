import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import {
  finishedNetlist,
  INSERTER_OPTIONS,
  insertScan,
  MAX_FANOUT_OPTION,
  type Insertion,
} from "scanloom/sdk/hardware";
import { fitsBetweenFixed } from "scanloom/sdk/layout";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { cycleCount } from "scanloom/sdk/test";
import { KernelProgram } from "../apply-sessions/program.js";
import { fullScanOpening } from "../apply-sessions/whole-design.js";
import { insertKernelScan } from "../insert-kernel-scan/insert.js";
import { chainMetrics, scheduleMetrics } from "../model/metrics.js";
import { CHAINS_OPTION, plainPlan } from "../model/plain-plan.js";
import { asOneKernel } from "./one-kernel.js";

export default definePlugin({
  name: "prefer-plain-scan",
  kind: "scheduler",
  summary:
    "Try out both a kernel schedule and plain scan, and keep the one whose program is shorter.",
  options: optionsOf({
    chains: CHAINS_OPTION,
    maxFanout: MAX_FANOUT_OPTION,
    effort: EFFORT_OPTION,
    ...INSERTER_OPTIONS.properties,
  }),
  needs: [
    "netlist",
    "library",
    "rules",
    "selection",
    "kernelTable",
    "kernelTests",
    "kernelChains",
    "kernelSchedule",
  ],
  provides: ["kernelTable", "kernelTests", "kernelChains", "kernelSchedule", "kernelTrial"],
  async run(context, options) {
    if (context.find("partialScan")) {
      const message =
        "a partial-scan test cannot give way to plain scan, which scans every flip-flop.";
      throw new DftError("incompatible-steps", { message, hint: "Leave this step out." });
    }
    const { effort } = options;
    const [original, tests] = [context.get("netlist"), context.get("kernelTests")];
    const [kernelChains, schedule] = [context.get("kernelChains"), context.get("kernelSchedule")];
    const design = [original, context.get("library"), context.get("rules").protocol] as const;
    const fits = fitsBetweenFixed(original, context.find("layout"), context.find("geometry"));
    const fillHook = context.hooks.fillPattern;

    const plan = { tests, chains: kernelChains.chains, schedule };
    const finished = <Made extends Insertion>(made: Made): Made => ({
      ...made,
      netlist: finishedNetlist(context, made.netlist, made.architecture.protocol, options.maxFanout)
        .netlist,
    });
    const built = finished(insertKernelScan(...design, plan, { ...options, fits }));
    const hardware = built.kernelHardware;
    const sessions = new KernelProgram({ ...plan, ...built, hardware, fillHook }, context);
    const opening = await sessions.opening(effort);
    const kernelCycles = sessions.cyclesAfter(opening);

    const scanPlan = await plainPlan(context, options);
    const plain = finished(insertScan(...design, scanPlan, { ...options, fits }));
    const whole = await fullScanOpening({ ...plain, fillHook }, effort, context);
    const plainScanCycles = cycleCount(whole.program);

    const plainScanUsed = plainScanCycles <= kernelCycles;
    context.metrics({
      trialKernelCycles: kernelCycles,
      trialScanCycles: plainScanCycles,
      plainScanUsed: Number(plainScanUsed),
    });
    if (!plainScanUsed) {
      return {
        kernelTable: context.get("kernelTable"),
        kernelTests: tests,
        kernelChains,
        kernelSchedule: schedule,
        kernelTrial: { netlist: built.netlist, effort, opening },
      };
    }
    context.warn(
      `the kernels would take ${kernelCycles} cycles and plain scan takes ${plainScanCycles}, so the result is plain scan; \`fallback=false\` keeps the kernels.`,
    );
    const one = await asOneKernel(scanPlan, whole.patterns, tests);
    context.metrics({ ...chainMetrics(one.chains.chains), ...scheduleMetrics(one) });
    return {
      kernelTable: one.table,
      kernelTests: one.tests,
      kernelChains: one.chains,
      kernelSchedule: one.schedule,
      kernelTrial: { netlist: plain.netlist, effort, opening: whole },
    };
  },
});
