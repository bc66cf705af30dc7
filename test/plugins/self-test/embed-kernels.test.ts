import { Random } from "../../../core/math/random.js";
import { Embedder } from "../../../plugins/self-test/embed-kernels/embeddings.js";
import { timePaths } from "../../../plugins/self-test/embed-kernels/timing.js";
import { explore } from "../../../plugins/self-test/explore-designs/explore.js";
import { spaceOf } from "../../../plugins/self-test/explore-designs/pricing.js";
import { Front } from "../../../plugins/self-test/explore-designs/space.js";
import { randomDataPath, wordDesign } from "../../support/data-paths.js";
import { cellNamed, iPath } from "../../support/i-paths.js";
import { runSteps } from "../../support/run.js";
import { bist, SMALLEST } from "../../support/self-test.js";
import { filesWith } from "../../support/small-design.js";

const UNGRADED = { grade: false, verify: "none" };
const testsOf = ({ plan }) => plan.groups.flatMap(({ tests }) => tests);
const routesOf = ({ paths }) => paths.map(({ route }) => route.replace(/switch\w*/, "switch"));

describe("Lin's example 6.2, in which one bus drives a kernel and receives from it", () => {
  test.each([0, 1, 2, 3])(
    "at depth %d the latency is 2, and R9 holds if the depth is even",
    (depth) => {
      const paths = [iPath("R1 BUS:0 R8 M2 C6"), iPath("C6 R9 BUS:1 R10")];
      const { latency, settings } = timePaths(paths, [0, depth], 3);
      const holds = (name) => settings.get(cellNamed(name)).includes(1);
      expect([latency, holds("R8"), holds("R9")]).toEqual([2, false, depth % 2 === 0]);
      expect(settings.get(cellNamed("BUS")).toSorted()).toEqual([0, 1]);
      expect(timePaths(paths, [0, depth], 1)).toBeUndefined();
    },
  );

  test.each([
    ["c = mix r8 r8", ["r1 tpg", "r9 hold", "r10 sa"]],
    ["m = not r8; inner = keep m; c = mix inner inner", ["r1 tpg", "r10 sa"]],
  ])("the hardware for `%s` finds every fault of the kernel", async (kernel, roles) => {
    const text = `input a; output r10; r1 = keep a; bus = switch s r1 r9; r8 = keep bus; r10 = keep bus; ${kernel}; r9 = keep c`;
    const outcome = await bist(text, { ...SMALLEST, coverage: 100 });
    const [only] = testsOf(outcome);
    expect(routesOf(only)).toEqual(["r1 > switch:0 > r8", "r9 > switch:1 > r10"]);
    expect(only.latency).toBe(2);
    expect(outcome.metrics.estimatedCycles).toBe(2 * only.patterns);
    const converted = outcome.plan.registers.filter(({ added }) => !added);
    expect(converted.map(({ name, role }) => `${name} ${role ?? "hold"}`).sort()).toEqual(
      roles.sort(),
    );
    const statuses = outcome.read("faults.tsv").match(/(?<=^[cm]_\dg\d\t.*\t)\w+$/gm);
    expect(new Set(statuses)).toEqual(new Set(["detected", "untestable"]));
  });
});

test("outputs that reach no register get new multiplexers, each into a register of its own", async () => {
  const text = `input a b; output o p; ra = keep a; rb = keep b; x = mix ra rb; y = mix x rb;
    u = switch s x ra; v = switch t y rb; w = mix u v; o = keep w; p = keep rb`;
  const outcome = await bist(text, { ...SMALLEST, method: "bilbo", coverage: 100 });
  const created = testsOf(outcome)
    .map((each) => routesOf(each).filter((route) => route.startsWith("(new multiplexer) >")))
    .find((routes) => routes.length > 0);
  expect(new Set(created).size).toBe(2);
  expect(outcome.metrics.functionalCoverage).toBe(100);
});

test("a kernel takes the strategy with the fewest patterns, or the one that is asked for", async () => {
  const text =
    "input a b c; output o p; x = mix a b; y = mix b c; rb = keep b; z = xor x y; o = keep z; p = keep rb";
  const strategyOf = async (params) => {
    const [{ strategy, patterns }] = testsOf(
      await bist(text, { ...UNGRADED, method: "bilbo", ...params }, 2),
    );
    return `${strategy} ${patterns}`;
  };
  expect(await strategyOf({ patterns: 100 })).toBe("pseudo-random 100");
  expect(await strategyOf({ patterns: 200 })).toBe("pseudo-exhaustive 127");
  expect(await strategyOf({ strategy: "exhaustive" })).toBe("exhaustive 127");
  expect(await strategyOf({ generator: "counter" })).toBe("pseudo-exhaustive 64");
});

test("pruning paths leaves the Pareto front as it is", async () => {
  const costs = { tpg: 1, sa: 1, bilbo: 1.38, cbilbo: 2.33, multiplexer: 0.67, flipFlop: 0.33 };
  const steps = [
    { include: "rules" },
    { use: "find-registers" },
    { use: "partition-self-test", with: { method: "bilbo" } },
  ];
  async function frontOf(partition, prune) {
    const embedder = new Embedder(partition, 3, prune);
    const embeddings = partition.kernels.map((_, kernel) =>
      embedder
        .routings(kernel)
        .map((routing) => ({ ...routing, strategy: "pseudo-random", patterns: 20 + 30 * kernel })),
    );
    const dataPath = { ...partition.dataPath, cells: embedder.cells };
    const space = spaceOf(
      { dataPath, embeddings },
      { costs, delays: {}, criticalPaths: new Map() },
    );
    const front = new Front();
    await explore(space, front, { limit: 1e5, random: new Random(1), pause: async () => {} });
    const points = front.items.map(({ attributes }) => JSON.stringify(attributes)).sort();
    return { points, count: space.all.length };
  }
  let pruned = 0;
  for (let seed = 1; seed <= 25; seed++) {
    const { artifacts } = await runSteps(steps, filesWith(wordDesign(randomDataPath(seed))));
    const [few, all] = [
      await frontOf(artifacts.partitions[0], true),
      await frontOf(artifacts.partitions[0], false),
    ];
    expect({ seed, points: few.points }).toEqual({ seed, points: all.points });
    pruned += all.count - few.count;
  }
  expect(pruned).toBeGreaterThan(0);
});
