import { effectOf, siteName, siteOf } from "../../../core/model/faults.js";
import { testWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { failureOf, filesWith } from "../../support/small-design.js";
import { compile } from "../exporters/support.js";
import { allPatterns, framesOf, leastSlacks, openPaths } from "./brute-force.js";
import { CELLS, designFiles, FLOPS, GATES, LAUNCH_NS, PERIOD_NS, SETUP_NS } from "./design.js";

const ASKED = { faultModel: "transition", smallDelays: true };
const EXACT = { ...ASKED, slackShare: 1, slackMargin: 0 };

const SENSITISABLE = allPatterns()
  .flatMap((pattern) => openPaths(framesOf(pattern)))
  .filter(({ pins }) => pins.every(({ switches }) => switches));

/** The paths among the faults of a run, but for those to the scan output. */
function keptPaths({ artifacts: { netlist, faults } }) {
  const list = faults.further.at(-1);
  const paths = [...list.status.keys()].map((fault) => {
    const { when, label } = effectOf(list, fault);
    const pins = when
      .filter(({ earlier }) => earlier)
      .map(({ site = siteOf(list, fault), value }) => ({
        fault: `${siteName(netlist, site)} ${value ? "fall" : "rise"}`,
      }));
    return { pins, slackNs: Number(/slack (\S+)/.exec(label)[1]) };
  });
  return paths.filter(({ pins }) => pins.at(-1).fault.includes("_reg/"));
}

/** By fault: its least slack, and the tested one. */
function slacksIn({ read }) {
  const rows = read("slack.tsv").trim().split("\n").slice(1);
  return Object.fromEntries(
    rows
      .map((row) => row.split("\t"))
      .map(([pin, edge, ...slacks]) => [`${pin} ${edge}`, slacks.map(Number)]),
  );
}

/** By fault: the least slack of an open path that switches up to it, in any pattern of a run. */
function testedByBruteForce({ artifacts: { patterns: set } }) {
  const paths = set.patterns.flatMap(({ inputs }) => {
    const values = set.inputs.map(({ name }, at) => [name.replace("_reg", ""), inputs[at]]);
    return openPaths(framesOf(Object.fromEntries(values)));
  });
  return leastSlacks(paths, ({ pins }) =>
    pins.filter((_, at) => pins.slice(0, at + 1).every(({ switches }) => switches)),
  );
}

let [plain, exact] = [];
beforeAll(async () => {
  plain = await run("scan", designFiles(), { faultModel: "transition" });
  exact = await run("scan", designFiles(), { ...EXACT, verify: "faults" });
});

test("each pin gets its longest sensitisable path, which is not the false one", () => {
  const best = leastSlacks(SENSITISABLE);
  expect(leastSlacks(keptPaths(exact))).toEqual(best);
  // Three slow cells and two multiplexers, all rising, against two and two.
  const falseNs = PERIOD_NS - LAUNCH_NS - 3 * 1 - 2 * 0.41 - SETUP_NS;
  expect(slacksIn(exact)["a1_gate/A rise"][0]).toBeCloseTo(falseNs);
  expect(best["a1_gate/A rise"]).toBeCloseTo(falseNs + 1);
  expect(exact.result.metrics).toMatchObject({
    smallDelayTestCoverage: 100,
    unsettledPinEdges: 0,
    testCoverage: plain.result.metrics.testCoverage,
  });
});

test("no path starts where the SDC calls it false", async () => {
  const made = await run("scan", designFiles("set_false_path -from b_reg -to y_reg"), EXACT);
  const allowed = allPatterns().flatMap((pattern) => {
    const [before, after] = framesOf(pattern);
    return openPaths([before, after]).filter(
      ({ end, pins }) =>
        pins.every(({ switches }) => switches) && (end !== "y" || before.b === after.b),
    );
  });
  expect(leastSlacks(allowed)).not.toEqual(leastSlacks(SENSITISABLE));
  expect(leastSlacks(keptPaths(made))).toEqual(leastSlacks(allowed));
});

test("the tested slacks are those of the patterns, and `grade` finds the same", async () => {
  const [, library, sdc] = designFiles();
  const graded = ({ out }) =>
    run("grade", [`${out}/netlist.v`, `${out}/patterns.stil`, library, sdc], ASKED);
  const [before, after] = [await graded(plain), await graded(exact)];
  expect(slacksIn(after)).toEqual(slacksIn(exact));
  expect(before.result.metrics.untestedSlackNs).toBe(exact.result.metrics.untestedSlackBeforeNs);
  expect(before.result.metrics.untestedSlackNs).toBeGreaterThan(
    after.result.metrics.untestedSlackNs,
  );
  for (const [made, measured] of [
    [plain, slacksIn(before)],
    [exact, slacksIn(exact)],
  ]) {
    const expected = Object.entries(testedByBruteForce(made)).filter(([name]) => name in measured);
    expect(expected.length).toBeGreaterThan(40);
    expect(expected.map(([name]) => [name, measured[name][1]])).toEqual(expected);
  }
  const left = Object.values(slacksIn(exact)).map(([least, tested]) => tested - least);
  const { untestedSlackNs, worstUntestedSlackNs } = exact.result.metrics;
  expect(untestedSlackNs).toBeCloseTo(left.reduce((a, b) => a + b) / left.length, 3);
  expect(worstUntestedSlackNs).toBeCloseTo(Math.max(...left), 3);
  expect(exact.read("report.html")).toContain("Before the top-up");
});

/** Whether the testbench passes with the library's delays, and `extraNs` more for a fault on a buffer's input. */
function passes({ read }, fault, extraNs) {
  let netlist = read("netlist.v");
  for (const net of Object.keys({ ...GATES, ...FLOPS })) {
    const delays = CELLS[GATES[net]?.split(" ")[0]]?.slice(2) ?? [LAUNCH_NS, LAUNCH_NS];
    const own = ["rise", "fall"].map(
      (edge, at) => delays[at] + (fault === `${net}_gate/A ${edge}` ? extraNs : 0),
    );
    netlist = netlist.replace(
      new RegExp(`^(.*\\.[OQ])\\(${net}\\)`, "m"),
      `wire early_${net}; assign #(${own}) ${net} = early_${net};\n$1(early_${net})`,
    );
  }
  const files = { "testbench.v": read("testbench.v"), "cells.v": read("cells.v") };
  return compile({ ...files, "netlist.v": `\`timescale 1ns / 1ps\n${netlist}` })().status === 0;
}

testWith("iverilog")("a small delay that transition patterns let pass fails the chip", async () => {
  const made = await run("scan", designFiles(), ASKED);
  const [best, tested] = [leastSlacks(SENSITISABLE), testedByBruteForce(plain)];
  const missed = Object.keys(best).filter(
    (fault) => GATES[fault.split("_")[0]]?.startsWith("slow") && tested[fault] > best[fault] + 0.5,
  );
  expect(missed.length).toBeGreaterThan(0);
  expect(passes(made)).toBe(true);
  for (const fault of missed.slice(0, 2)) {
    // The models have no setup time, so a defect must use that up as well.
    const limitNs = best[fault] + SETUP_NS;
    expect(passes(plain, fault, limitNs + 0.02)).toBe(true);
    expect(passes(made, fault, limitNs + 0.02)).toBe(false);
    expect(passes(made, fault, limitNs - 0.02)).toBe(true);
  }
});

test.each([
  ["scan", { launch: "shift", faultModel: "stuck-at,transition" }],
  ["illinois", { segments: 2 }],
  ["scan-forest", { scanInputs: 2, baseline: false }],
])("`%s` with %j tests more of the slack", async (recipe, params) => {
  const { metrics } = (await run(recipe, designFiles(), { ...EXACT, ...params, verify: "faults" }))
    .result;
  expect(metrics.smallDelayPatterns).toBeGreaterThan(0);
  expect(metrics.untestedSlackNs).toBeLessThan(metrics.untestedSlackBeforeNs);
});

test.each([
  ["", { capturePeriodNs: 2.5 }, /paths? that our timing finds late/],
  ["", { capturePeriodNs: 20 }, /takes 4\.\d+ of 20.000 ns, so no delay below 15/],
  [null, {}, /no SDC gives a clock/],
  ["", { pathSearches: 3 }, /stopped with \d+ of \d+ critical pin edges left/],
])("the SDC %j with %j draws a warning", async (sdc, params, warning) => {
  const { result } = await run("scan", designFiles(sdc), { ...ASKED, ...params });
  expect(result.warnings.join("\n")).toMatch(warning);
});

test("a search that runs out keeps only paths that have a test", async () => {
  const made = await run("scan", designFiles(), { ...EXACT, searchesPerPin: 1 });
  const [kept, best] = [keptPaths(made), SENSITISABLE].map((paths) => leastSlacks(paths));
  expect(Object.keys(kept).filter((fault) => !(kept[fault] >= best[fault]))).toEqual([]);
  expect(made.result.metrics.unsettledPinEdges).toBeGreaterThan(0);
  expect(made.result.metrics.smallDelayTestCoverage).toBe(100);
});

test.each([
  [{}, 2],
  [{ launch: "shift" }, 20],
  [{ testClock: "test_clk" }, 20],
])("with %j, a flip-flop of the faster clock has %d ns", async (params, periodNs) => {
  const [, library] = designFiles();
  const toggle = (name) => `inv ${name}_gate (.A(${name}), .O(${name}_next));
    flop ${name}_reg (.CK(${name}_clk), .D(${name}_next), .Q(${name}));`;
  const files = filesWith({
    "two.v": `module two (input f_clk, s_clk); wire f, f_next, s, s_next; ${toggle("f")} ${toggle("s")} endmodule`,
    "two.sdc": "create_clock -period 2 f_clk\ncreate_clock -period 20 s_clk",
  });
  const slacks = slacksIn(
    await run("scan", [...files, library], { ...EXACT, chains: 2, ...params }),
  );
  const pathNs = LAUNCH_NS + CELLS.inv[2] + SETUP_NS;
  expect(slacks["f_reg/D rise"][0]).toBeCloseTo(periodNs - pathNs);
  expect(slacks["s_reg/D rise"][0]).toBeCloseTo(20 - pathNs);
});

test("it is refused without an at-speed model, or without timing tables", async () => {
  const bench = filesWith({ "ring.bench": "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n" });
  const errors = [
    await failureOf(run("scan", designFiles(), { smallDelays: true })),
    await failureOf(run("scan", bench, ASKED)),
  ];
  expect(errors.map(({ code }) => code)).toEqual(["no-at-speed-model", "no-timing"]);
});
