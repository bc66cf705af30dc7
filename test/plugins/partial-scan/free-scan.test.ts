import { Random } from "../../../core/math/random.js";
import { freePaths, pathCount } from "../../../plugins/partial-scan/select-free/paths.js";
import { hasCycle, subsetsOf } from "../../support/brute-force.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { run, runBuilt } from "../../support/run.js";

const freeScan = (bench, params = {}) =>
  run("free-scan", [fileWith("design.bench", bench)], { verify: "faults", ...params });
const cellsOf = ({ read }) =>
  JSON.parse(read("chains.json")).chains.map(({ cells }) =>
    cells.map(({ instance, kind }) => `${instance.replace("_reg", "")} ${kind}`),
  );

test("the paper's first example is opened by x1 x2 = 01 alone", async () => {
  const done = await freeScan(`INPUT(x1)\nINPUT(x2)\nOUTPUT(y1)
    a = AND(x1, y1)\nb = AND(x2, y2)\nz1 = OR(a, b)\nz2 = NOT(b)\ny1 = DFF(z1)\ny2 = DFF(z2)\n`);
  const { enablingVector } = done.artifacts.architecture.protocol;
  expect(Object.fromEntries(enablingVector)).toEqual({ x1: 0, x2: 1 });
  expect(cellsOf(done)).toEqual([["y2 scan", "y1 free"]]);
  expect(done.result.metrics).toMatchObject({ scanFlipFlops: 1, freeScanFlipFlops: 1 });
});

test("a cycle with a branch costs one multiplexer, as in the paper's second example", () => {
  expect(freePaths(Int32Array.of(2, 0, 1, 0))).toEqual([[1, 2, 0, 3]]);
});

test("the paths keep as many arcs as any subset without a branch or a cycle", () => {
  const random = new Random(1);
  for (let round = 0; round < 300; round++) {
    const parents = new Int32Array(8).map((_, own) => (own + 1 + random.below(7)) % 8);
    for (const own of parents.keys()) if (random.below(4) === 0) parents[own] = -1;
    const isValid = (kept) =>
      new Set(kept.map((own) => parents[own])).size === kept.length &&
      !hasCycle([...parents].map((parent, own) => (kept.includes(own) ? [parent] : [])));
    const subsets = subsetsOf([...parents.keys()].filter((own) => parents[own] >= 0));
    const paths = freePaths(parents);
    expect(pathCount(parents)).toBe(paths.length);
    expect(paths.flat().sort()).toEqual([...parents.keys()]);
    for (const path of paths)
      expect(path.slice(1).map((own) => parents[own])).toEqual(path.slice(0, -1));
    expect(8 - paths.length).toBe(Math.max(...subsets.filter(isValid).map(({ length }) => length)));
  }
});

/** `late` copies `head` through `p | q | !(p | q)`, which is X until `p` or `q` is known. */
const redundant = (second) => `INPUT(a)\nOUTPUT(late)
  head = DFF(h)\nlate = DFF(l)\np = DFF(dp)\nq = DFF(dq)
  h = XOR(a, late, p)\ndp = XOR(a, p, q)\ndq = XOR(a, q, head)
  some = OR(p, ${second})\nnone = NOR(p, ${second})\nalways = OR(some, none)\nl = AND(head, always)\n`;

testWith("iverilog")("an arc through redundant logic comes after what makes it known", async () => {
  const done = await freeScan(redundant("q"), { verify: "icarus" });
  expect(cellsOf(done)).toEqual([["p scan", "q scan", "head scan", "late free"]]);
  expect(done.result.metrics.lostFaults).toBe(0);
});

test("an arc that would wait for its own value is not used", async () => {
  const { metrics } = (await freeScan(redundant("late"))).result;
  expect(metrics).toMatchObject({ scanFlipFlops: 4, freeScanFlipFlops: 0 });
});

testWith("data")("the paper's counts are reached", () => {
  const metricsOf = (name, params) =>
    runBuilt("free-scan", [dataPath(`iscas89/${name}.bench`)], { atpg: false, ...params }).result
      .metrics;
  for (const [name, free] of Object.entries({ s641: 6, s1196: 3, s15850: 127 }))
    expect(metricsOf(name).freeScanFlipFlops).toBe(free);
  // Breaking the cycles of s641 takes 7 flip-flops, so free paths must never make it more.
  const partial = metricsOf("s641", { partial: true });
  expect(partial.scanFlipFlops).toBeLessThanOrEqual(7);
  expect(partial.loopMultiplexers).toBe(3);
  expect(metricsOf("s5378", { partial: true }).loopMultiplexers).toBe(6);
});
