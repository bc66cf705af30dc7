import { generateForModel } from "scanloom/sdk/atpg";
import { CHAINER_OPTIONS, trialFor } from "scanloom/sdk/chains";
import { buildTestModel } from "scanloom/sdk/circuit";
import { insertOnNewPorts } from "scanloom/sdk/hardware";
import { roundedToNm } from "scanloom/sdk/layout";
import { definePlugin, DftError, optionsOf, type StepContext } from "scanloom/sdk/plugin";
import type { ScanPlan } from "scanloom/sdk/test";
import { overlapPatterns } from "../search/overlap.js";
import { bandedOrders } from "./bands.js";
import { mixedScores } from "./scores.js";
import { estimatedShifts, surveyOf } from "./survey.js";

const ALPHAS = [0, 0.2, 0.4, 0.5, 0.6, 0.8, 1];

/** The length of a real program for the plan, made at low effort, without its chain test. */
async function quickCycles(
  context: StepContext<"netlist" | "library" | "rules">,
  { chains }: ScanPlan,
): Promise<number> {
  const { protocol } = context.get("rules");
  const [original, library] = [context.get("netlist"), context.get("library")];
  const { netlist, architecture } = insertOnNewPorts(original, library, protocol, chains);
  const model = buildTestModel(netlist, architecture);
  const { patterns } = (await generateForModel(model, "low", context)).patterns;
  const rows = patterns.map(({ inputs }) => inputs);
  const { draft, chainTestCycles } = await overlapPatterns(
    { model, architecture, access: {}, partialShifts: true, patterns: rows, effort: "low" },
    context,
  );
  return draft.cycles - chainTestCycles;
}

export default definePlugin({
  name: "chain-overlap",
  kind: "chainer",
  summary: "Order the chains so that patterns can overlap most, within a wire budget.",
  options: optionsOf({
    ...CHAINER_OPTIONS.properties,
    wireBudget: {
      type: "number",
      minimum: 1,
      default: 2,
      description: "The most scan wire, as a multiple of that of `chain-wirelength`.",
    },
    alpha: {
      type: "number",
      minimum: 0,
      maximum: 1,
      description:
        "The weight of don't-cares against faults; by default the best of seven by an estimate.",
    },
    curvePoints: {
      type: "integer",
      minimum: 0,
      maximum: 20,
      default: 3,
      description: "The budgets, spread from 1 to `wireBudget`, for which a quick program is made.",
    },
  }),
  needs: ["netlist", "library", "layout", "rules", "selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  writes: ["wire-curve.tsv"],
  async run(context, options) {
    const { wireBudget, curvePoints } = options;
    if (context.get("selection").elements.length === 0) {
      throw new DftError("no-flip-flops", {
        message:
          "there is no flip-flop to order: each is on a chain already, or cannot be scanned.",
        hint: "Set `method` to `active`, or give the netlist from before scan insertion.",
      });
    }
    const survey = await surveyOf(trialFor(context), context);
    const [{ alpha, scores }] = (options.alpha === undefined ? ALPHAS : [options.alpha])
      .map((each) => ({ alpha: each, scores: mixedScores(survey.dontCares, survey.faults, each) }))
      .map((each) => ({ ...each, shifts: estimatedShifts(survey, each.scores) }))
      .sort((a, b) => a.shifts - b.shifts);
    const within = await bandedOrders(context, options, scores);
    const shortest = await within(1);
    const ratioOf = (wireUm: number): number => roundedToNm(wireUm / (shortest.wireUm || 1));
    const chosen = await within(wireBudget);
    context.metrics({ alpha, bands: chosen.bands, wireRatio: ratioOf(chosen.wireUm) });

    const rows = new Map<number, number[]>();
    for (let point = curvePoints - 1; point >= 0; point--) {
      const budget = wireBudget - ((wireBudget - 1) * point) / Math.max(1, curvePoints - 1);
      const { plan, bands, wireUm } = await within(budget);
      if (rows.has(bands)) continue;
      const cycles = await quickCycles(context, plan);
      rows.set(bands, [bands, roundedToNm(wireUm), ratioOf(wireUm), cycles]);
    }
    if (rows.size > 0) {
      const lines = [["bands", "wireUm", "wireRatio", "cycles"], ...rows.values()];
      await context.write("wire-curve.tsv", lines.map((line) => `${line.join("\t")}\n`).join(""));
      context.hooks.report.tap("chain-overlap", (sections) => {
        sections.push({
          title: "Test cycles against scan wire",
          text: "Each row is a program made at low effort, without its chain test. The last row has the order that was built.",
          table: {
            columns: ["Bands", "Wire, µm", "Of the shortest", "Cycles"],
            rows: [...rows.values()],
          },
        });
      });
    }
    return { scanPlan: { ...chosen.plan, fixedOrder: true } };
  },
});
