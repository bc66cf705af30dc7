import { sumOf } from "scanloom/sdk/math";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import type { EmbeddedPartition, Embedding } from "../model/self-test.js";
import { Embedder } from "./embeddings.js";
import { asRandom, estimateLength, mayBeFed, withStrategy } from "./strategy.js";

/** Every generator here makes up for the registers on the way, so the functional forms are the same. */
const STRATEGIES = {
  auto: "auto",
  "pseudo-random": "pseudo-random",
  exhaustive: "exhaustive",
  "pseudo-exhaustive": "pseudo-exhaustive",
  "functionally-exhaustive": "exhaustive",
  "functionally-pseudo-exhaustive": "pseudo-exhaustive",
} as const;

export default definePlugin({
  name: "embed-kernels",
  kind: "allocator",
  summary: "List the ways to test each kernel: its I-paths, latency, strategy and length.",
  options: optionsOf({
    strategy: {
      enum: Object.keys(STRATEGIES) as (keyof typeof STRATEGIES)[],
      default: "auto",
      description: "The patterns of each kernel; `auto` takes the strategy with the fewest.",
    },
    generator: {
      enum: ["lfsr", "reconfigurable", "plain", "counter"],
      default: "lfsr",
      description:
        "An LFSR that cancels skew, one without added flip-flops, or a binary counter. `reconfigurable` is the first, on kernels split by cone.",
    },
    coverage: {
      type: "number",
      exclusiveMinimum: 0,
      maximum: 100,
      default: 99.9,
      description:
        "The percentage of a kernel's testable faults at which a pseudo-random test ends.",
    },
    maxPatterns: {
      type: "integer",
      minimum: 1,
      maximum: 16777216,
      default: 16384,
      description: "The most patterns for one kernel.",
    },
    patterns: {
      type: "integer",
      minimum: 1,
      maximum: 16777216,
      description: "A fixed length for pseudo-random tests.",
    },
    maxLatency: {
      type: "integer",
      minimum: 1,
      maximum: 8,
      default: 3,
      description: "The most clocks between two patterns.",
    },
  }),
  needs: ["partitions"],
  provides: ["embeddings"],
  async run(context, { coverage, maxPatterns, patterns, maxLatency, ...given }) {
    const goal = { coverage, maxPatterns, patterns };
    const strategy = STRATEGIES[given.strategy];
    const generator = given.generator === "reconfigurable" ? "lfsr" : given.generator;
    const combines = context.get("partitions").some(({ method }) => method === "combilbo");
    if (generator === "counter" && (strategy === "pseudo-random" || combines)) {
      throw new DftError("bad-option", {
        message: "a counter gives no pseudo-random patterns.",
        hint: combines
          ? "`combilbo` needs them: choose another `generator`, or another `method`."
          : "Set `strategy` to `exhaustive`, or choose another `generator`.",
      });
    }
    const wanted = { maxPatterns, strategy, generator };
    const mayBeRandom = generator !== "counter" && !strategy.endsWith("exhaustive");
    const embedded: EmbeddedPartition[] = [];
    const lengths = new Map<string, number>();
    for (const partition of context.get("partitions")) {
      const embedder = new Embedder(partition, maxLatency);
      const routings = partition.kernels.map((_, kernel) => embedder.routings(kernel));
      const extended = { ...partition, dataPath: { ...partition.dataPath, cells: embedder.cells } };
      const embeddings: Embedding[][] = [];
      for (const [index, kernel] of partition.kernels.entries()) {
        const key = [kernel.inputs, kernel.outputs]
          .map((ports) => ports.flatMap(({ nets }) => nets))
          .join(" ");
        const fed = routings[index].filter((routing) => mayBeFed(extended, routing));
        const others = routings[index].filter((routing) => !mayBeFed(extended, routing));
        if ((mayBeRandom || fed.length > 0) && !lengths.has(key))
          lengths.set(key, await estimateLength(partition, kernel, goal, context));
        embeddings.push([
          ...withStrategy(extended, others, wanted, mayBeRandom ? lengths.get(key) : undefined),
          ...fed.map((routing) => asRandom(routing, wanted, goal, lengths.get(key)!)),
        ]);
        await context.progress(index + 1, partition.kernels.length, "kernels");
      }
      embedded.push({ ...extended, embeddings, goal, isComplete: embedder.isComplete });
    }
    context.metrics({ embeddings: sumOf(embedded, ({ embeddings }) => embeddings.flat().length) });
    return { embeddings: embedded };
  },
});
