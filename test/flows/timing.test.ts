import { readFileSync } from "node:fs";
import {
  disagreements,
  macroSizes,
  offSites,
  overlaps,
  parseDef,
} from "../plugins/placers/checker.js";
import { example, LOOM, NANGATE, SKY130 } from "../plugins/placers/support.js";
import { dataPath, fileWith, testWith } from "../support/environment.js";
import { openStaSlacks, periodWindows } from "../support/opensta.js";
import { FEATURES, randomDesign } from "../support/random-design.js";
import { run, runSteps } from "../support/run.js";
import { filesWith } from "../support/small-design.js";

const ANALYSE = [{ use: "analyse-timing" }, { use: "write-netlist" }];
const SHUTTLE = [...LOOM, example("shuttle.v"), example("shuttle.def")];

/** Both edges of two clocks, an inverted and a divided clock, a constant select and port delays. */
const CLOCKING = {
  verilog: `module top (input a, input b, input d, input mode, output y);
    lm_flop first (.CLK(a), .DIN(d), .OUT(q1));
    lm_inv flip (.I(a), .O(na));
    lm_xor2 mix (.I0(q1), .I1(q3), .O(m));
    lm_flop falling (.CLK(na), .DIN(m), .OUT(q2));
    lm_flop other (.CLK(b), .DIN(q2), .OUT(q3));
    lm_inv toggle (.I(half), .O(nhalf));
    lm_flop divider (.CLK(a), .DIN(nhalf), .OUT(half));
    lm_and2 gate (.I0(q1), .I1(mode), .O(off));
    lm_or2 merge (.I0(off), .I1(q3), .O(n));
    lm_flop slow (.CLK(half), .DIN(n), .OUT(y));
  endmodule`,
  sdc: `create_clock -name a -period 4 [get_ports a]
    create_clock -name b -period 6 -waveform {1 4} [get_ports b]
    create_clock -name half -period 8 [get_pins divider/OUT]
    set_case_analysis 0 [get_ports mode]
    set_input_delay -clock b 0.5 [get_ports d]
    set_output_delay -clock a 1.5 [get_ports y]`,
};

for (const [name, needs, files] of [
  ["the example", [], () => [...SHUTTLE, example("shuttle.sdc")]],
  [
    "several clocks",
    [],
    () => [LOOM[0], fileWith("top.v", CLOCKING.verilog), fileWith("top.sdc", CLOCKING.sdc)],
  ],
  [
    "gcd, routed",
    ["data"],
    () => [
      ...NANGATE,
      ...["def.gz", "sdc"].map((end) => dataPath(`designs/nangate45/gcd_routed/gcd_routed.${end}`)),
    ],
  ],
  [
    "wb_host",
    ["data"],
    () => [
      ...SKY130,
      ...["v.gz", "def.gz", "sdc"].map((end) =>
        dataPath(`designs/sky130hd/wb_host/wb_host.${end}`),
      ),
    ],
  ],
]) {
  testWith("sta", ...needs)(
    `slacks of ${name} agree with OpenSTA within 5% of the period`,
    async () => {
      const given = files();
      const done = await runSteps(ANALYSE, given);
      const { rows } = openStaSlacks(done, given[0]);
      expect(rows.length).toBeGreaterThan(4);
      const limit = 0.05 * done.result.metrics.clockPeriodNs;
      expect(
        rows.filter(({ oursNs, theirsNs }) => !(Math.abs(oursNs - theirsNs) <= limit)),
      ).toEqual([]);
    },
  );
}

test("without an SDC, the period is the shortest that the design meets", async () => {
  const { clockPeriodNs, worstSlackNs, lateEndpoints } = (await runSteps(ANALYSE, SHUTTLE)).result
    .metrics;
  expect(lateEndpoints).toBe(0);
  expect(worstSlackNs).toBeLessThanOrEqual(0.001);
  const faster = [{ use: "analyse-timing", with: { periodNs: clockPeriodNs - 0.002 } }];
  expect((await runSteps(faster, SHUTTLE)).result.metrics.lateEndpoints).toBeGreaterThan(0);
});

test("a table that does not fit its template is refused, but only by a flow that needs it", async () => {
  const library = fileWith(
    "loom.lib",
    readFileSync(LOOM[0], "utf8").replace("0.021, 0.137, 0.817", "0.021"),
  );
  const files = [library, example("shuttle.v")];
  await expect(runSteps(ANALYSE, files)).rejects.toMatchObject({
    code: "liberty-table",
    location: { line: expect.any(Number) },
  });
  expect((await run("check", files)).result.metrics.flipFlops).toBeGreaterThan(0);
});

/** A slow path from a flip-flop in one corner, and all other flip-flops far from it. */
function farApart() {
  const gates = Array.from({ length: 12 }, (_, at) => `g${at}`);
  const verilog = `module top (input clock, input d, output y);
    lm_flop head (.CLK(clock), .DIN(d), .OUT(n0));
    ${gates.map((name, at) => `lm_inv ${name} (.I(n${at}), .O(n${at + 1}));`).join("\n")}
    lm_flop tail (.CLK(clock), .DIN(n12), .OUT(y));
  endmodule`;
  const text = readFileSync(example("shuttle.def"), "utf8");
  const [, site, step] = /^ROW \S+ (\S+) .* STEP (\d+)/m.exec(text);
  const height = macroSizes(LOOM).get("lm_inv")[1] * 1000;
  const origin = 1000 * step;
  const place = (name, macro, x, row) =>
    `- ${name} ${macro} + PLACED ( ${origin + x * step} ${origin + row * height} ) ${row % 2 ? "FS" : "N"} ;`;
  const def = `VERSION 5.8 ;\nDESIGN top ;\nUNITS DISTANCE MICRONS 1000 ;
DIEAREA ( 0 0 ) ( ${2 * origin + 60 * step} ${2 * origin + 16 * height} ) ;
${Array.from({ length: 16 }, (_, row) => `ROW r${row} ${site} ${origin} ${origin + row * height} ${row % 2 ? "FS" : "N"} DO 60 BY 1 STEP ${step} 0 ;`).join("\n")}
COMPONENTS 14 ;
${[place("head", "lm_flop", 0, 0), ...gates.map((name, at) => place(name, "lm_inv", 20, at + 1)), place("tail", "lm_flop", 0, 14)].join("\n")}
END COMPONENTS\nEND DESIGN\n`;
  return [...LOOM, fileWith("top.v", verilog), fileWith("top.def", def)];
}

describe("a scan cell far from a critical flip-flop", () => {
  const runs = {};
  beforeAll(async () => {
    const files = farApart();
    const params = { chains: 1, timing: true, verify: "faults" };
    const [worst] = periodWindows(await run("scan", files, { ...params, order: "routing" })).sort(
      (a, b) => b.toNs - a.toNs,
    );
    const periodNs = ((worst.fromNs + worst.toNs) / 2).toFixed(3);
    const sdc = fileWith(
      "top.sdc",
      `create_clock -name clock -period ${periodNs} [get_ports clock]`,
    );
    for (const order of ["routing", "timing"])
      runs[order] = await run("scan", [...files, sdc], { ...params, order });
  });

  test("makes a path late under `routing`, and gets a buffer under `timing`", () => {
    expect(runs.routing.result.metrics).toMatchObject({
      lateByScanWires: 1,
      newlyLateEndpoints: 1,
    });
    expect(runs.timing.result.metrics).toMatchObject({
      lateEndpoints: 0,
      scanBuffers: 1,
      shiftedCells: 0,
    });
    expect(runs.timing.read("taps.tsv")).toMatch(/^test_buffer\/I\t[\d.]+\t[\d.]+$/m);
  });

  test("has its buffer on legal sites", () => {
    const def = parseDef(runs.timing.read("layout.def"), macroSizes(LOOM));
    expect(def.cells.get("test_buffer").status).toBe("PLACED");
    expect([overlaps(def), offSites(def, def.cells.values())]).toEqual([[], []]);
    expect(disagreements(def, runs.timing.artifacts.netlist)).toEqual([]);
  });

  testWith("sta")("is judged alike by OpenSTA", () => {
    const worst = (order) =>
      Math.min(...openStaSlacks(runs[order], LOOM[0]).rows.map((row) => row.theirsNs));
    expect(worst("routing")).toBeLessThan(0);
    expect(worst("timing")).toBeGreaterThanOrEqual(0);
  });
});

describe("gcd at its own period, which the scan multiplexers alone would miss", () => {
  const files = () => [
    ...NANGATE,
    ...["def.gz", "sdc"].map((end) => dataPath(`designs/nangate45/gcd_routed/gcd_routed.${end}`)),
  ];
  const params = { order: "timing", atpg: false };

  testWith("sta", "data")("has no late endpoint in OpenSTA, on a legal layout", async () => {
    const done = await run("scan", files(), params);
    expect(done.result.metrics).toMatchObject({ lateEndpoints: 0, unplacedCells: 0 });
    expect(done.result.metrics.farthestMoveUm).toBeLessThan(5);
    const { rows } = openStaSlacks(done, NANGATE[0]);
    expect(rows.filter(({ theirsNs }) => !(theirsNs >= 0))).toEqual([]);
    const def = parseDef(done.read("layout.def"), macroSizes(NANGATE));
    expect([overlaps(def), disagreements(def, done.artifacts.netlist)]).toEqual([[], []]);
  });

  testWith("data")("says what is late if no cell may be resized", async () => {
    const { metrics, warnings } = (await run("scan", files(), { ...params, resize: false })).result;
    expect(metrics.newlyLateEndpoints).toBeGreaterThan(0);
    expect(warnings.join()).toContain(`${metrics.newlyLateEndpoints} in time before`);
    expect(warnings.join()).toContain(`from 0.020 to ${metrics.worstSlackNs.toFixed(3)} ns`);
  });
});

for (let seed = 1; seed <= Number(process.env.SCANLOOM_SEEDS ?? 2); seed++) {
  test(`design ${seed}, with odd cells and no tables, still shifts in timing order`, async () => {
    const { files, params } = randomDesign(seed, seed % 2 ? FEATURES : undefined);
    const settings = { ...params, order: "timing", atpg: false, effort: "low", verify: "full" };
    const { metrics, warnings } = (await run("scan", filesWith(files), settings)).result;
    expect(metrics.verifiedCycles).toBe(metrics.testCycles);
    expect(metrics.timedEndpoints).toBeGreaterThan(0);
    expect(warnings.join()).toContain("no timing tables");
  });
}
