import { EFFORT_OPTION } from "scanloom/sdk/atpg";
import { definePlugin, DftError, optionsOf, type StepContext } from "scanloom/sdk/plugin";
import { refuseChains, Selector } from "scanloom/sdk/selection";
import { stuckAtOnly, type PartialScan } from "scanloom/sdk/test";
import { findKernels, oversize, type Design, type Settings } from "./find.js";

type Context = StepContext<"netlist" | "rules">;

const OVERLAPPING = ["output", "switch", "global"];

/** Scans further flip-flops until no kernel is too large, or none is left that would help. */
function withSmallKernels(context: Context, design: Design, settings: Settings): Design {
  const { instances, largest } = oversize(design, settings);
  const further = design.partialScan && withScanned(context, design.partialScan, instances);
  if (further) return withSmallKernels(context, { ...design, ...further }, settings);
  if (largest > settings.maxKernelGates)
    context.warn(
      `a kernel keeps ${largest} gates, more than \`maxKernelGates\`: no register is left to cut it at.`,
    );
  return design;
}

/** Undefined if none of the instances may be scanned. */
function withScanned(
  context: Context,
  { running, loadEnables, test, switched }: PartialScan,
  instances: ReadonlySet<number>,
): Pick<Design, "selection" | "partialScan"> | undefined {
  if (instances.size === 0) return undefined;
  const selector = new Selector(context, { include: [] });
  const left = new Set(running);
  for (const element of selector.elements)
    if (element && instances.has(element.instance)) left.delete(element.instance);
  if (left.size === running.length) return undefined;
  const graph = selector.graph.holding(loadEnables);
  const scanned = [...graph.instances.keys()].filter((each) => !left.has(graph.instances[each]));
  return selector.finish({ scanned: new Set(scanned) }, { test, switched }, graph);
}

export default definePlugin({
  name: "find-kernels",
  kind: "generator",
  summary:
    "Cut the logic between the scan flip-flops into kernels, and generate patterns for each.",
  options: optionsOf({
    partition: {
      enum: ["cloud", "output", "switch", "size", "global", "none"],
      default: "cloud",
      description:
        "Connected logic; cones of registers; settings of switches; a size limit; or all in turn.",
    },
    overlap: {
      type: "number",
      minimum: 0,
      maximum: 1,
      default: 0.33,
      description: "Two cones are merged when they share this part of their gates.",
    },
    maxKernelGates: {
      type: "integer",
      minimum: 1,
      default: 5000,
      description:
        "For `size` and `global`: more registers are scanned to keep kernels within this.",
    },
    holdControls: {
      type: "boolean",
      default: true,
      description:
        "Hold the resets and enables, of ports or flip-flops, that join the clouds, where that saves time.",
    },
    effort: EFFORT_OPTION,
  }),
  needs: ["netlist", "rules", "registerGraph", "selection"],
  provides: ["kernelTable", "kernelTests", "selection", "partialScan"],
  decides: ["kernels"],
  refuses: stuckAtOnly("tests kernels only for stuck-at faults"),
  async run(context, options) {
    refuseChains(context, "Give the design without them, or use the `atpg` recipe.");
    const partialScan = context.find("partialScan");
    if (partialScan?.latency) {
      throw new DftError("cannot-hold-patterns", {
        message: "kernels need patterns that stand still, but dummy bits keep the chains moving.",
        hint: "Use `method=full`, or the `partial-scan` recipe.",
      });
    }
    if (partialScan?.test === "sequential" && OVERLAPPING.includes(options.partition)) {
      throw new DftError("cannot-hold-patterns", {
        message: `unscanned flip-flops form loops, whose state is lost when the kernels of \`partition=${options.partition}\` take turns.`,
        hint: "Use `partition=cloud`, or another `method`.",
      });
    }
    const given = {
      netlist: context.get("netlist"),
      rules: context.get("rules"),
      selection: context.get("selection"),
      partialScan,
      registerGraph: context.get("registerGraph"),
    };
    const bySize = options.partition === "size" || options.partition === "global";
    const design = bySize ? withSmallKernels(context, given, options) : given;
    const settings = { ...options, fillHook: context.hooks.fillPattern };
    const found = await findKernels(design, settings, context);
    return { ...found, selection: design.selection, partialScan: design.partialScan ?? null };
  },
});
