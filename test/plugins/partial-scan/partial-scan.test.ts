import { Random } from "../../../core/math/random.js";
import { packagePath } from "../../../core/package-root.js";
import { Channels } from "../../../plugins/partial-scan/channels.js";
import { cycleGroups } from "../../../plugins/partial-scan/select-layout/cycle-groups.js";
import { heaviestMatching } from "../../../plugins/partial-scan/select-layout/matching.js";
import { Claims } from "../../../plugins/partial-scan/select-switches/claims.js";
import { range } from "../kernel-scan/designs.js";
import { subsetsOf } from "../../support/brute-force.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { run, runBuilt } from "../../support/run.js";
import { chainNames, failureOf, smallDesign, statusOf } from "../../support/small-design.js";

const partialScan = (bench, params) =>
  run("partial-scan", [fileWith("design.bench", bench)], {
    method: "cycles",
    verify: "faults",
    ...params,
  });
const selectionOn = (name, params) =>
  runBuilt("partial-scan", [dataPath(`iscas89/${name}.bench`)], {
    method: "cycles",
    atpg: false,
    ...params,
  }).result.metrics;

/** `a`, `b` and `c` form a ring, `t` has a self-loop, and `d` and `e` only delay. */
const RING = `INPUT(x)\nINPUT(y)\nOUTPUT(e)
  a = DFF(na)\nb = DFF(a)\nc = DFF(nc)\nt = DFF(nt)\nd = DFF(t)\ne = DFF(d)
  na = XOR(c, x)\nnc = NAND(b, y)\nkept = AND(t, y)\nnt = XOR(kept, c)\n`;

describe("cycles", () => {
  test("one flip-flop breaks the ring, and the self-loop stays", async () => {
    const done = await partialScan(RING, { method: "cycles" });
    expect(chainNames(done)).toEqual([[expect.stringMatching(/^[abc]_reg$/)]]);
    expect(done.result.metrics).toMatchObject({ selectionOptimal: 1 });
  });

  test("a self-loop that no input can set is named in a warning, or in the refusal of an empty test", async () => {
    const toggle = "INPUT(x)\nOUTPUT(t)\nt = DFF(n)\nn = XOR(t, x)\n";
    const { result } = await partialScan(`${toggle}OUTPUT(y)\ny = NOT(x)\n`);
    expect(result.warnings.join()).toMatch(/leaves unscanned flip-flops unknown.*t_reg/);
    await expect(partialScan(toggle)).rejects.toMatchObject({
      code: "empty-test",
      message: expect.stringContaining("t_reg"),
    });
  });

  test.each([0, 1, 2])("maxDepth=%i holds", async (maxDepth) => {
    const { metrics } = (await partialScan(RING, { maxDepth })).result;
    expect(metrics.sequentialDepth).toBeLessThanOrEqual(maxDepth);
    expect(metrics.scanFlipFlops).toBeLessThanOrEqual([6, 3, 2][maxDepth]);
  });

  test("`include` and `exclude` steer the choice", async () => {
    const done = await partialScan(RING, { include: "e_reg,nothing", exclude: "a_reg,c_reg" });
    expect(chainNames(done)).toEqual([["b_reg", "e_reg"]]);
    expect(done.result.warnings.join()).toContain("`nothing` in `include` matches no flip-flop");
  });

  test("flip-flops with little slack stay unscanned", async () => {
    const files = ["loom.lib", "shuttle.v", "shuttle.sdc"].map((name) =>
      packagePath(`recipes/designs/${name}`),
    );
    const select = (more) =>
      run("partial-scan", files, { method: "acyclic", atpg: false, ...more });
    const free = await select({ timing: true, maxDepth: 0 });
    const slacks = free.artifacts.timing.endpoints
      .map(({ slackNs }) => slackNs)
      .sort((a, b) => a - b);
    const { selection } = (await select({ minSlackNs: slacks[40] })).artifacts;
    const critical = selection.unscanned.filter(({ reason }) => reason.includes("slack"));
    expect(critical.length).toBeGreaterThan(0);
    expect(critical.length).toBeLessThanOrEqual(40);
  });

  testWith("data")("the proven minima of ISCAS'89 are reached", () => {
    for (const [name, scanFlipFlops] of Object.entries({ s1423: 21, s5378: 30, s15850: 88 }))
      expect(selectionOn(name)).toMatchObject({ scanFlipFlops, selectionOptimal: 1 });
  });
});

describe("acyclic and ballast", () => {
  /** Held inputs make `y` constant: the note's trap for unbalanced kernels. */
  const UNBALANCED = "INPUT(x)\nOUTPUT(y)\nlate = DFF(x)\ny = XOR(x, late)\n";

  test("an unbalanced kernel needs no scan with a schedule, and one flip-flop without", async () => {
    const acyclic = await partialScan(UNBALANCED, { method: "acyclic" });
    expect(acyclic.result.metrics).toMatchObject({ scanFlipFlops: 0, lostFaults: 0 });
    expect(statusOf(acyclic, "y")).toEqual(["detected", "detected"]);
    const ballast = await partialScan(UNBALANCED, { method: "ballast" });
    expect(ballast.result.metrics).toMatchObject({ scanFlipFlops: 1, lostFaults: 0 });
  });

  test("a balanced test takes N(l + d + 1) + l cycles, as in Gupta's example", async () => {
    const cycles = (patterns, length, depth) => patterns * (length + depth + 1) + length;
    expect([cycles(34, 448, 0), cycles(41, 256, 5)]).toEqual([15_714, 10_998]);
    const { metrics } = (await partialScan(RING, { method: "ballast" })).result;
    expect(metrics.sequentialDepth).toBeGreaterThan(0);
    expect(metrics.testCycles - metrics.chainTestCycles).toBe(
      cycles(metrics.patterns, metrics.longestChain, metrics.sequentialDepth),
    );
  });

  test("dummy bits give Gupta's chain, with a hold only where the latency varies", async () => {
    // R3 is read after 0 and 2 clocks, R7 after 1 and R6 at once; R8 only receives.
    const bench = `INPUT(x)\nOUTPUT(y)\ny = NOT(x)
      R8 = DFF(n8)\nR3 = DFF(n3)\nR7 = DFF(n7)\nR6 = DFF(n6)
      k1 = DFF(R3)\nk2 = DFF(m)\nm = NAND(k1, R7)
      n8 = XOR(k2, R6)\nn3 = NOR(R3, x)\nn7 = NOT(x)\nn6 = AND(x, R6)\n`;
    const params = { method: "ballast", holds: "dummy-bits", include: "R*" };
    const done = await partialScan(bench, params);
    expect(chainNames(done)).toEqual([["R6_reg", "R7_reg", "R3_reg", "R8_reg"]]);
    expect(done.result.metrics).toMatchObject({
      sequentialDepth: 2,
      heldScanFlipFlops: 1,
      lostFaults: 0,
    });
  });

  test("the reset and the hold of unscanned flip-flops are tested", async () => {
    const design = smallDesign(`input clock reset_n load a b; output y;
      keepclear first clock a reset_n p; keepwhen second clock b load q; differ mix p q y`);
    const done = await run("partial-scan", design, { method: "ballast", verify: "faults" });
    expect(done.result.metrics.scanFlipFlops).toBe(0);
    expect(statusOf(done, "reset_n")).toEqual(["detected", "detected"]);
    // A register that never loads stays unknown, which no tester can compare.
    expect(statusOf(done, "load")).toEqual(["blocked", "detected"]);
  });

  testWith("data")("no more is scanned than in the published table", () => {
    const table = { s1196: [0, 16], s1423: [71, 72], s5378: [30, 162] };
    for (const [name, [acyclic, ballast]] of Object.entries(table)) {
      expect(selectionOn(name, { method: "acyclic" }).scanFlipFlops).toBe(acyclic);
      expect(selectionOn(name, { method: "ballast" }).scanFlipFlops).toBeLessThanOrEqual(ballast);
    }
  });
});

describe("self-loops", () => {
  test("a self-loop that can be set and seen is spared, and one that cannot is not", async () => {
    const bench = `INPUT(x)\nINPUT(s)\nOUTPUT(y)\ny = XOR(gated, toggle)
      gated = DFF(g)\nset = OR(gated, x)\ng = AND(set, s)
      toggle = DFF(t)\nt = XOR(toggle, x)\n`;
    const done = await partialScan(bench, { method: "self-loops" });
    expect(chainNames(done)).toEqual([["toggle_reg"]]);
    expect(done.result.metrics.lostFaults).toBe(0);
  });

  testWith("data")("s298 needs fewer than all, and loses no fault", () => {
    const metrics = selectionOn("s298", { method: "self-loops", atpg: true });
    expect(metrics.scanFlipFlops).toBeLessThanOrEqual(7);
    expect(metrics.lostFaults).toBe(0);
  });
});

describe("switches", () => {
  const SWITCHED = "input clock s x; output y; keep late clock x q; pick choose s x q y";

  test("a switch keeps paths of two lengths apart, and its select is still tested", async () => {
    const select = (method) =>
      run("partial-scan", smallDesign(SWITCHED), { method, verify: "faults" });
    expect((await select("ballast")).result.metrics.scanFlipFlops).toBe(1);
    const done = await select("switches");
    expect(done.result.metrics).toMatchObject({ scanFlipFlops: 0, lostFaults: 0 });
    expect(statusOf(done, "s")).toEqual(["detected", "detected"]);
  });

  describe("with a control scan path", () => {
    /** Two stages in a row, each of which a flip-flop can bypass. */
    const bypassed = (width) =>
      smallDesign(
        `input clock e f; keep mode clock e s; keep other clock f t; ${range(width)
          .map(
            (bit) => `input x${bit}; output y${bit} z${bit}; keep late${bit} clock x${bit} q${bit};
              pick choose${bit} s x${bit} q${bit} y${bit}; input a${bit} b${bit};
              pick idle${bit} t a${bit} b${bit} z${bit}`,
          )
          .join(";")}`,
      );
    const select = (width, method) =>
      run("partial-scan", bypassed(width), { method, verify: "faults" });

    test("scanning a select spares the register that its switch bypasses", async () => {
      expect((await select(4, "ballast")).result.metrics.scanFlipFlops).toBe(4);
      const done = await select(4, "switches");
      expect(chainNames(done)).toEqual([["mode"]]);
      expect(done.result.metrics).toMatchObject({ controlFlipFlops: 1, lostFaults: 0 });
      expect(statusOf(done, "choose0/which")).toEqual(["detected", "detected"]);
    });

    test("`selects` can name a flip-flop", async () => {
      const gates = range(3).map(
        (bit) => `input x${bit}; output y${bit}; keep late${bit} clock x${bit} q${bit};
          both on${bit} s q${bit} h${bit}; both off${bit} n x${bit} l${bit};
          either join${bit} h${bit} l${bit} y${bit}`,
      );
      const files = smallDesign(
        `input clock e; keep mode clock e s; flip not s n; ${gates.join(";")}`,
      );
      const params = { method: "switches", selects: "mode", verify: "faults" };
      expect(chainNames(await run("partial-scan", files, params))).toEqual([["mode"]]);
    });
  });

  test("a select that is no input is refused", async () => {
    const params = { method: "switches", selects: "ss" };
    const error = await failureOf(run("partial-scan", smallDesign(SWITCHED), params));
    expect(error.message).toMatch(/`ss` cannot be a select.*`s`/);
  });

  test("Gupta's plan has one conflict, and none without that multiplexer", () => {
    const plan = [
      [0, "reg-6", "REC"],
      ...[
        ["Mux-10-1", "add-1"],
        ["Mux-10-1", "mul-2"],
        ["Mux-5-1", "reg-5"],
        ["reg-5", "DRI"],
        ["reg-3", "DRI"],
      ].map((entry) => [1, ...entry]),
      ...[1, 2].flatMap((time) => [
        [time, "Mux-2-1", "PI-1"],
        [time, "Mux-2-2", "PI-2"],
      ]),
    ].map(([time, object, mode]) => [`${time} ${object}`, mode]);
    const claims = new Claims();
    expect(plan.filter((claim) => !claims.take([claim]))).toEqual([["1 Mux-10-1", "mul-2"]]);
    expect(new Claims().take(plan.filter(([object]) => object !== "1 Mux-10-1"))).toBe(true);
  });
});

describe("layout", () => {
  test("cycles that share a vertex form a group, led by that vertex", () => {
    // 0-1-2 and 2-3 share a vertex; 4-5 hangs on them, and 6 is on no cycle.
    const { cycles, groups } = cycleGroups([[1], [2], [0, 3], [2, 4], [5], [4, 6], []]);
    expect([...cycles]).toEqual([1, 1, 2, 1, 1, 1, 0]);
    expect(groups).toEqual([
      [2, 0, 1, 3],
      [4, 5],
    ]);
  });

  test("the matching is the heaviest of those with the most pairs", () => {
    const random = new Random(1);
    const score = (edges) => edges.reduce((sum, [, , weight]) => sum + 1000 + weight, 0);
    for (let round = 0; round < 100; round++) {
      const pairs = subsetsOf([0, 1, 2, 3, 4, 5]).filter(({ length }) => length === 2);
      const edges = pairs
        .filter(() => random.below(2))
        .map((pair) => [...pair, random.below(40) - 10]);
      const isMatching = (set) => new Set(set.flatMap(([a, b]) => [a, b])).size === 2 * set.length;
      const best = Math.max(...subsetsOf(edges).filter(isMatching).map(score));
      expect(score(heaviestMatching(edges))).toBe(best);
    }
  });

  testWith("data")("s1423 gets fewer added tracks than in the traditional flow", () => {
    const traditional = selectionOn("s1423", { order: "depth-first", tracks: true });
    const layout = selectionOn("s1423", { method: "layout" });
    expect(layout.tracks).toBe(traditional.tracks);
    expect(layout.addedTracks).toBeLessThan(traditional.addedTracks);
  });

  testWith("data")("the added tracks are those of the layout that is written", async () => {
    const { result, artifacts } = await run("partial-scan", [dataPath("iscas89/s1423.bench")], {
      method: "layout",
      atpg: false,
    });
    const { tracks, addedTracks, chainTracks } = result.metrics;
    expect(tracks + addedTracks).toBe(new Channels(artifacts).tracks);
    expect(addedTracks).toBeGreaterThan(chainTracks);
  });
});

test("a bus that unscanned flip-flops could make fight is refused", async () => {
  const design = smallDesign(`input clock a b; output y; keep one clock a p; keep two clock b q;
    talk first a p y; talk second b q y`);
  expect(await failureOf(run("partial-scan", design))).toMatchObject({ code: "shared-bus" });
});

describe("limits", () => {
  test("a shift register of 12,000 bits is balanced, and too deep to test unscanned", () => {
    const stages = Array.from({ length: 12_000 }, (_, at) => `q${at + 1} = DFF(q${at})`);
    const design = fileWith("long.bench", ["INPUT(q0)", "OUTPUT(q12000)", ...stages].join("\n"));
    expect(() =>
      runBuilt("partial-scan", [design], { method: "ballast", baseline: false }, ["--no-cache"]),
    ).toThrow(/test-too-deep.*12001 clocks[^]*`maxDepth`/);
  });

  test("`maxFrames` has a limit", async () => {
    const error = await failureOf(
      partialScan("INPUT(a)\nOUTPUT(q)\nq = DFF(a)", { maxFrames: 1e9 }),
    );
    expect(error).toMatchObject({ status: 2, message: expect.stringMatching(/at most 1024/) });
  });
});
