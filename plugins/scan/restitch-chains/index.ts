import { traceChains } from "scanloom/sdk/circuit";
import { definePlugin, DftError } from "scanloom/sdk/plugin";
import { chainMetrics, chainsOf } from "scanloom/sdk/test";
import { refuseForbidden } from "../refuse-plan.js";
import { restitch } from "./restitch.js";

/** Instances in order, with those of several bits once. */
function sequence(cells: readonly { readonly instance: number }[]): string {
  const instances = cells.map(({ instance }) => instance);
  return instances.filter((instance, at) => instance !== instances[at - 1]).join();
}

export default definePlugin({
  name: "restitch-chains",
  kind: "chainer",
  summary: "Rewire the existing chains into the planned order.",
  needs: ["netlist", "layout", "architecture", "selection", "scanPlan"],
  provides: ["netlist", "layout", "architecture"],
  run(context) {
    const existing = context.get("selection").chains;
    const plan = context.get("scanPlan");
    if (!existing) {
      const message = "the selected flip-flops are on no chain yet.";
      const hint = "Select with `open-chains`, or use `insert-scan`.";
      throw new DftError("no-chains", { message, hint });
    }
    refuseForbidden(context);
    const { netlist, rewired } = restitch(context.get("netlist"), existing, plan);

    const { protocol } = context.get("architecture");
    const architecture = traceChains(
      netlist,
      protocol,
      existing.map(({ scanOut }) => scanOut),
    );
    const traced = new Map(chainsOf(architecture).map((chain) => [chain.scanOut, chain.cells]));
    const broken = existing.find(
      ({ scanOut }, index) => sequence(traced.get(scanOut) ?? []) !== sequence(plan.chains[index]),
    );
    if (broken) {
      throw new DftError("broken-chain", {
        message: `the chain to ${broken.scanOut} does not shift as planned.`,
        hint: "Run the `check` recipe for what is in the way.",
        status: 1,
      });
    }

    const layout = context.get("layout");
    const sections = layout.sections.filter(
      ({ keyword }) => rewired === 0 || keyword !== "SCANCHAINS",
    );
    if (sections.length < layout.sections.length) {
      context.warn(
        "layout.def leaves out the old SCANCHAINS section; scan.def has the new chains.",
      );
    }
    context.metrics({ ...chainMetrics(architecture), rewiredLinks: rewired });
    return { netlist, architecture, layout: { ...layout, sections } };
  },
});
