import { Random } from "scanloom/sdk/math";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { withMacros } from "../design/macros.js";
import { ATTRIBUTES, type SelfTestDesign } from "../model/self-test.js";
import { NUMBER_LIST, parseNumberList, withEntries } from "../number-list.js";
import { explore } from "./explore.js";
import { spaceOf } from "./pricing.js";
import { Front, type DesignPoint } from "./space.js";

/** The first four fit the areas in Lin's tables 10.3 to 10.6. */
const COSTS = { tpg: 1, sa: 1, bilbo: 1.38, cbilbo: 2.33, multiplexer: 0.67, flipFlop: 0.33 };
const DELAYS = { tpg: 0.04, sa: 0.05, bilbo: 0.08, cbilbo: 0.04, multiplexer: 0.04 };

export default definePlugin({
  name: "explore-designs",
  kind: "allocator",
  summary:
    "Choose an embedding for each kernel in every way that trades area, time, delay and segments best.",
  options: optionsOf({
    limits: {
      ...NUMBER_LIST,
      description: "The most `area`, `time`, `impact` or `segments`, each as NAME=NUMBER.",
    },
    costs: {
      ...NUMBER_LIST,
      description:
        "Area by the bit of `tpg`, `sa`, `bilbo`, `cbilbo`, `multiplexer` or `flipFlop`.",
    },
    delays: {
      ...NUMBER_LIST,
      description: "The share of the clock period that each of the first five adds.",
    },
    criticalPaths: {
      ...NUMBER_LIST,
      description:
        "REGISTER=SHARE: the share of the clock period that the path into a register takes.",
    },
    combinations: {
      type: "integer",
      minimum: 1,
      default: 100000,
      description: "With more designs than this, the search is no longer exact.",
    },
  }),
  needs: ["embeddings"],
  provides: ["designFront"],
  async run(context, options) {
    const partitions = context.get("embeddings");
    const limits = parseNumberList("limits", options.limits, ATTRIBUTES);
    const registers = partitions[0].dataPath.cells
      .filter(({ kind }) => kind === "register")
      .map(({ name }) => name);
    const critical = parseNumberList("criticalPaths", options.criticalPaths, registers);
    const prices = {
      costs: withEntries(COSTS, "costs", options.costs),
      delays: withEntries(DELAYS, "delays", options.delays),
      criticalPaths: new Map(Object.entries(critical) as [string, number][]),
    };
    const designs = new Front<SelfTestDesign>();
    let exact = partitions.every(({ isComplete }) => isComplete !== false);
    for (const [index, partition] of partitions.entries()) {
      const space = spaceOf(partition, prices);
      const front = new Front<DesignPoint>(limits);
      const pause = (): Promise<void> => context.progress(index, partitions.length, "partitions");
      const random = new Random(context.seed, index);
      const search = { limit: options.combinations, random, pause };
      if (!(await explore(space, front, search))) exact = false;
      for (const { chosen, attributes } of front.items) {
        const embeddings = withMacros(chosen.map((each) => space.all[each]));
        designs.offer({ partition, attributes, costs: prices.costs, embeddings });
      }
    }
    if (designs.items.length === 0) {
      throw new DftError("no-design", {
        message: `${exact ? "no design is" : "no design was found"} within the limits ${options.limits.join(", ")}.`,
        hint: "Give them as `require` instead, which says what can be had.",
      });
    }
    const front = designs.items.sort(
      (a, b) => a.attributes.area - b.attributes.area || a.attributes.time - b.attributes.time,
    );
    context.metrics({ paretoDesigns: front.length, paretoExact: Number(exact) });
    return { designFront: front };
  },
});
