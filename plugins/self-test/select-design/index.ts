import { counted, definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { ATTRIBUTES, type DesignChoice } from "../model/self-test.js";
import { NUMBER_LIST, parseNumberList, withEntries } from "../number-list.js";
import { indexesWhere } from "../numbers.js";
import { adviseRequirements } from "./advice.js";
import { learn, penaltiesOf, scoreOf } from "./score.js";
import type { Penalty, Preference, Values } from "./score.js";
import { reconsider } from "./second-phase.js";

/** One percent of area counts as three of test time. */
const WEIGHTS = { area: 3, time: 1, impact: 20, segments: 0.25 };

const COMPARISONS = {
  type: "array",
  items: { type: "string", pattern: "^\\d+>\\d+(:(area|time|impact|segments))?$" },
  default: [],
} as const;

function designNumbered(number: number, count: number, option: string): number {
  if (number >= 1 && number <= count) return number - 1;
  throw new DftError("bad-option", {
    message: `\`${option}\` names design ${number}, but the front has ${counted(count, "design")}.`,
    hint: "report.html lists them; run once without this option to see it.",
  });
}

/** Without an attribute, the objection is to all in which the preferred design is better. */
function parsePreference(text: string, values: Values, option: string): Preference {
  const [first, second, objection] = text.split(/[>:]/);
  const [better, worse] = [first, second].map((each) =>
    designNumbered(Number(each), values.length, option),
  );
  const objections = indexesWhere(ATTRIBUTES, (name, at) =>
    objection ? name === objection : values[better][at] < values[worse][at],
  );
  return { better, worse, objections };
}

export default definePlugin({
  name: "select-design",
  kind: "selector",
  summary: "Choose one design of the front by requirements, weights and stated preferences.",
  options: optionsOf({
    require: {
      ...NUMBER_LIST,
      description:
        "The most `area`, `time`, `impact` or `segments` that is acceptable, each as NAME=NUMBER.",
    },
    weights: { ...NUMBER_LIST, description: "How much each of those counts." },
    prefer: {
      ...COMPARISONS,
      description: "Designs that beat others, as `3>1`, or `3>1:time` to give the reason.",
    },
    reconsider: {
      ...COMPARISONS,
      description:
        "Comparisons of the chosen design with others, in turn and in the form of `prefer`. One that it loses moves the choice.",
    },
    design: {
      type: "integer",
      minimum: 1,
      description: "Take this design of the front, whatever its score.",
    },
  }),
  needs: ["designFront"],
  provides: ["designChoice"],
  async run(context, options) {
    const front = context.get("designFront");
    const values = front.map(({ attributes }) => ATTRIBUTES.map((name) => attributes[name]));
    const weighted = withEntries(WEIGHTS, "weights", options.weights);
    const weights = ATTRIBUTES.map((name) => weighted[name]);
    const required = parseNumberList("require", options.require, ATTRIBUTES);
    const requirements = ATTRIBUTES.map((name) => required[name] ?? Infinity);
    const preferences = options.prefer.map((text) => parsePreference(text, values, "prefer"));
    const initial = penaltiesOf(values, weights);
    const penalties = preferences.length > 0 ? await learn(initial, values, preferences) : initial;
    if (!penalties) {
      throw new DftError("conflicting-preferences", {
        message: `no weights satisfy the preferences ${options.prefer.join(", ")}.`,
        hint: "Remove one, or give a reason in which the preferred design is better.",
      });
    }

    const order = [...ATTRIBUTES.keys()].sort((a, b) => weights[b] - weights[a]);
    const advice = adviseRequirements(values, penalties, requirements, order).map(
      ({ attribute, given, bins, share }) => {
        const { breaks } = penalties[attribute];
        const premise = given
          .map((other) => `${ATTRIBUTES[other]} ${requirements[other]}`)
          .join(" and ");
        return `Near ${premise}, ${Math.round(100 * share)}% of the designs have ${ATTRIBUTES[attribute]} from ${breaks[bins[0]]} to ${breaks[bins.at(-1)! + 1]}.`;
      },
    );
    const scoresBy = (
      scales: readonly Penalty[],
      against: readonly number[],
    ): DesignChoice["scores"] =>
      values.map((own) => ({
        score: scoreOf(scales, own, against),
        acceptable: own.every((value, attribute) => value <= requirements[attribute]),
      }));
    let scores = scoresBy(penalties, requirements);
    const acceptable = indexesWhere(scores, (each) => each.acceptable);
    const [best] = acceptable.sort((a, b) => scores[b].score - scores[a].score);
    let chosen = options.design ? designNumbered(options.design, front.length, "design") : best;
    if (chosen === undefined) {
      const ranges = penalties.map(
        ({ breaks }, at) => `${ATTRIBUTES[at]} ${breaks[0]} to ${breaks.at(-1)}`,
      );
      throw new DftError("no-design", {
        message: `none of ${counted(front.length, "design")} meets the requirements ${options.require.join(", ")}.`,
        hint: [`The designs have ${ranges.join(", ")}.`, ...advice].join(" "),
      });
    }
    if (options.reconsider.length > 0) {
      const comparisons = options.reconsider.map((text) =>
        parsePreference(text, values, "reconsider"),
      );
      const last = await reconsider({ penalties, chosen }, values, acceptable, comparisons);
      chosen = last.chosen;
      scores = scoresBy(last.penalties, values[chosen]);
      advice.push(`The scores are against design ${chosen + 1}.`);
      if (!scores[chosen].acceptable)
        context.warn(
          `\`reconsider\` chooses design ${chosen + 1}, which misses the requirements ${options.require.join(", ")}.`,
        );
    }
    const { area, time, impact } = front[chosen].attributes;
    context.metrics({
      chosenDesign: chosen + 1,
      estimatedArea: area,
      estimatedCycles: time,
      performanceImpact: impact,
    });
    return { designChoice: { design: front[chosen], scores, advice } };
  },
});
