import { packagePath } from "../../core/package-root.js";
import { conjunction, range, toggles, unequal } from "../plugins/kernel-scan/designs.js";
import { fileWith, testWith } from "../support/environment.js";
import { isEquivalent } from "../support/equivalence.js";
import { verilogText } from "../support/odd-library.js";
import { run, runBuilt } from "../support/run.js";
import { smallDesign } from "../support/small-design.js";

/** The verifier's own simulator runs the whole program, and then each fault that is claimed. */
async function kernelScan(files, params = {}, lostFaults = 0) {
  const settings = {
    verify: "faults",
    effort: "low",
    tradeOffs: false,
    fallback: false,
    ...params,
  };
  const done = await run("kernel-scan", files, settings);
  const { metrics, warnings } = done.result;
  expect(metrics.verifiedCycles).toBe(metrics.testCycles);
  expect(metrics.verifiedFaults).toBe(metrics.collapsedDetected);
  expect(metrics.lostFaults).toBe(lostFaults);
  return { ...done, metrics, warnings: warnings.join("\n") };
}

const BYPASS = { policy: "flush", muxes: 2 };
const ASYNCHRONOUS = { policy: "flush", chains: 2, asynchronous: true };

test("the bundled data path takes at least 40% fewer cycles than full scan", () => {
  const bobbin = packagePath("recipes/designs/bobbin.v");
  const { metrics } = runBuilt("kernel-scan", [bobbin], { tradeOffs: false }).result;
  expect(metrics.testCycles).toBeLessThan(0.6 * metrics.baselineCycles);
  expect(metrics).toMatchObject({ lostFaults: 0, addedPins: 3, programGraded: 1 });
}, 120_000);

test("minimum shift runs the schedule cycle for cycle", async () => {
  const { metrics, read } = await kernelScan(unequal());
  expect(metrics.scheduleCycles).toBeLessThan(0.7 * metrics.baselineCycles);
  const rows = read("vectors.txt").trim().split("\n").slice(4);
  const enable = read("vectors.txt").split("\n")[1].split(" ").indexOf("scan_enable") - 1;
  const captures = rows
    .flatMap((row) => Array(Number(row.split("*")[1] ?? 1)).fill(row[enable]))
    .slice(metrics.scheduleStartCycle)
    .flatMap((level, cycle) => (level === "0" ? [cycle] : []));
  const planned = JSON.parse(read("schedule.json")).sessions.flatMap(
    ({ start, patterns, period }) => range(patterns).map((pattern) => start + pattern * period),
  );
  expect(captures).toEqual(planned);
  expect(read("test-plan.txt")).toMatch(/^ar: 17 patterns$/m);
});

test("bypasses take no pin, and setting them counts", async () => {
  const { metrics, read } = await kernelScan(unequal(), BYPASS);
  expect(metrics.muxes).toBeGreaterThan(0);
  expect(metrics.reconfigurationCycles).toBeGreaterThanOrEqual(metrics.muxes + 2);
  expect(metrics.scheduleCycles).toBeLessThan(metrics.combinedCycles);
  expect(metrics.addedPins).toBe(3);
  expect(read("test-plan.txt")).toContain("To set the bypasses, pulse ca");
});

test("a second enable takes one pin, and saves time", async () => {
  const apart = (await kernelScan(unequal(), ASYNCHRONOUS)).metrics;
  const together = (await kernelScan(unequal(), { ...ASYNCHRONOUS, asynchronous: false })).metrics;
  expect([apart.scanEnables, apart.addedPins]).toEqual([2, together.addedPins + 1]);
  expect(apart.scheduleCycles).toBeLessThan(together.scheduleCycles);
});

test("bypasses work across clocks and edges", async () => {
  const { metrics } = await kernelScan(unequal({ flop: "keepfall", clock: "cb" }), BYPASS);
  expect(metrics.muxes).toBeGreaterThan(0);
  expect(metrics.lockups).toBeGreaterThan(0);
});

for (const params of [BYPASS, ASYNCHRONOUS, { method: "ballast" }]) {
  const title = `${JSON.stringify(params)} passes in Icarus, and keeps the function`;
  testWith(
    "iverilog",
    "yosys",
    "berkeley-abc",
  )(title, async () => {
    const files = unequal();
    const settings = { ...params, verify: "icarus", effort: "low", tradeOffs: false };
    const { out, result } = await run("kernel-scan", files, settings);
    expect(result.metrics.verifiedCycles).toBe(result.metrics.testCycles);
    const readCells = `read_verilog -formal ${fileWith("models.v", verilogText())}`;
    const tied = ["scan_enable", "scan_enable_1", "scan_hold"];
    expect(isEquivalent({ readCells, original: files[1], out, top: "top", tied })).toBe(true);
  });
}

describe("partial scan", () => {
  // One row of toggles gets many patterns, so that the other is worth skipping.
  const watcher = `output w11; ${range(12)
    .map((at) => `both wg${at} sq${at + 1} ${at === 0 ? "1'b1" : `w${at - 1}`} w${at}`)
    .join(";")}`;

  test.each(["ballast", "switches", "acyclic"])("%s holds each pattern", async (method) => {
    const { metrics, artifacts } = await kernelScan(unequal({ more: watcher }), {
      method,
      ...BYPASS,
    });
    expect(metrics.scanFlipFlops).toBe(40);
    const depths = artifacts.kernelTable.kernels.map(({ depth }) => depth);
    expect(depths.sort()).toEqual([0, 0, 2, 2]);
    expect(metrics.muxes).toBeGreaterThan(0);
  });

  test("sequences test what held patterns cannot", async () => {
    // Under a held pattern, a signal never differs from its own delayed copy.
    const more = `${watcher}; input e; output step; keep late ca e old; differ change e old step`;
    const { metrics } = await kernelScan(unequal({ more }), { method: "acyclic", ...BYPASS });
    expect(metrics.patterns).toBeGreaterThan(metrics.sessionPatterns);
    expect(metrics.muxes).toBeGreaterThan(0);
  });

  test("a size limit scans the registers between large clouds", async () => {
    const pipeline = smallDesign(
      `input ca i; output q4; same g i q0; ${range(4)
        .map(
          (at) =>
            `input x${at} y${at}; keep f${at} ca n${at} q${at + 1}; tangle g${at} q${at} x${at} y${at} n${at}`,
        )
        .join(";")}`,
    );
    const scanned = async (maxKernelGates) =>
      kernelScan(pipeline, { method: "ballast", partition: "size", maxKernelGates });
    const [whole, halved, cut] = [await scanned(100), await scanned(20), await scanned(1)];
    expect([whole, cut].map(({ metrics }) => [metrics.scanFlipFlops, metrics.kernels])).toEqual([
      [0, 1],
      [4, 5],
    ]);
    expect([halved.metrics.scanFlipFlops, halved.metrics.kernels]).toEqual([1, 2]);
    expect(halved.warnings).not.toContain("maxKernelGates");
    expect(cut.warnings).toContain("no register is left to cut it at");
  });

  describe("CYCLIST", () => {
    // Two rings of three flip-flops, and behind each a register with a load enable: a self-loop.
    const ring = (name, width) =>
      `input ${name}i ${name}e; differ ${name}x ${name}i ${name}2 ${name}n; keep ${name}f0 ca ${name}n ${name}0;
       keep ${name}f1 ca ${name}0 ${name}1; keep ${name}f2 ca ${name}1 ${name}2; output ${name}o${width - 1};
       ${range(width)
         .map(
           (bit) => `input ${name}d${bit};
             both ${name}g${bit} ${name}d${bit} ${bit === 0 ? `${name}0` : `${name}o${bit - 1}`} ${name}a${bit};
             pick ${name}m${bit} ${name}e ${name}o${bit} ${name}a${bit} ${name}p${bit};
             keep ${name}r${bit} ca ${name}p${bit} ${name}o${bit}`,
         )
         .join(";")}`;
    const rings = () => smallDesign(`input ca; ${ring("a", 3)}; ${ring("b", 1)}`);

    test("scans one flip-flop of each ring, and schedules a sequence for each kernel", async () => {
      // An enable that is stuck off leaves its register unknown: at two ports and four multiplexers.
      const params = { method: "cycles", effort: "normal" };
      const { metrics, artifacts } = await kernelScan(rings(), params, 6);
      const scanned = artifacts.selection.elements.map(({ name }) => name.slice(0, 2));
      expect(scanned.sort()).toEqual(["af", "bf"]);
      expect(metrics).toMatchObject({ kernels: 2, scheduleOptimal: 0 });
      expect(artifacts.kernelTable.kernels.map(({ depth }) => depth)).toEqual([0, 0]);
      // Next to nothing is left for the sequences of the whole design.
      expect(metrics.patterns - metrics.sessionPatterns).toBeLessThanOrEqual(2);
    });

    test("refuses kernels that take turns", async () => {
      await expect(
        run("kernel-scan", rings(), { method: "cycles", partition: "output", baseline: false }),
      ).rejects.toMatchObject({ code: "cannot-hold-patterns" });
    });
  });
});

describe("partitions", () => {
  const driversOf = ({ artifacts }) => {
    const { kernels, registers } = artifacts.kernelTable;
    return kernels
      .map(({ drivers }) =>
        drivers
          .map((register) => registers[register].name)
          .sort()
          .join(" "),
      )
      .filter(Boolean)
      .sort();
  };
  const registered = (names) =>
    names.map((name) => `input ${name}i; keep ${name} ca ${name}i ${name}q`).join(";");

  test("by output, cones that share little stay apart", async () => {
    const files = smallDesign(
      `input ca; output x y; ${registered(["p", "q", "r"])}; both g pq qq x; either h qq rq y`,
    );
    expect(driversOf(await kernelScan(files))).toEqual(["p q r"]);
    expect(driversOf(await kernelScan(files, { partition: "output" }))).toEqual(["p q", "q r"]);
  });

  test("by switch, each setting of the selects is a kernel", async () => {
    // Gupta's example: one switch inside the cone of another.
    const files = smallDesign(
      `input ca near far; output c; ${registered(["one", "two", "three"])}; both ga oneq twoq a;
       pick m1 far twoq threeq m; flip gb m b; pick m2 near a b n; flip gc n c`,
    );
    expect(driversOf(await kernelScan(files, { partition: "switch" }))).toEqual([
      "one two",
      "three",
      "two",
    ]);
  });

  test("the selects may be flip-flops", async () => {
    const files = smallDesign(
      `input ca; output c; ${registered(["one", "two", "three", "near", "far"])}; both ga oneq twoq a;
       pick m1 farq twoq threeq m; flip gb m b; pick m2 nearq a b n; flip gc n c;
       output d e; pick m3 farq 1'b0 1'b1 d; pick m4 nearq 1'b0 1'b1 e`,
    );
    const kernels = driversOf(await kernelScan(files, { partition: "switch" }));
    expect(kernels).toEqual(["far near one two", "far near three", "far near two"]);
  });

  test("an enable that flip-flops decode is held, and its kernels run together", async () => {
    const stages = range(40).map(
      (at) => `pick m${at} go z${at + 1}q z${at}q n${at}; keep z${at} ca n${at} z${at + 1}q`,
    );
    const files = smallDesign(
      `input ca z0q; output z40q w; ${registered(["busy", "ready"])}; both decode busyq readyq go;
       ${stages.join(";")}; ${conjunction("a", 24, "keep", "ca")};
       pick m go w an23 n; keep last ca n w`,
    );
    const held = await kernelScan(files);
    const joined = await kernelScan(files, { holdControls: false });
    expect(held.read("test-plan.txt")).toMatch(/Every session holds (busy|ready)=/);
    expect(held.metrics.sessionPatterns).toBe(25);
    expect(held.metrics.testCycles).toBeLessThan(0.8 * joined.metrics.testCycles);
  });

  test("a synchronous reset is held, and tested by patterns of the whole design", async () => {
    const wiped = range(30).map((at) => `keepzero z${at} ca z${at}q wipe z${at + 1}q`);
    const files = smallDesign(
      `input ca wipe z0q; output z30q w; ${wiped.join(";")}; ${conjunction("a", 16, "keep", "ca")};
       keepzero last ca an15 wipe w`,
    );
    const held = await kernelScan(files);
    const joined = await kernelScan(files, { holdControls: false });
    expect(held.read("test-plan.txt")).toContain("Every session holds wipe=0.");
    expect(held.metrics.patterns).toBeGreaterThan(held.metrics.sessionPatterns);
    expect(held.metrics.testCycles).toBeLessThan(joined.metrics.testCycles);
  });
});

describe("nothing to win", () => {
  test("one kernel is called that", async () => {
    const files = smallDesign(`input ca; ${toggles("s", 6, "keep", "ca")}`);
    const { metrics, warnings, read } = await kernelScan(files, { muxes: 1 });
    expect([metrics.kernels, metrics.muxes]).toEqual([1, 0]);
    expect(warnings).toContain("the design is one kernel, so there is nothing to win");
    expect(read("test-plan.txt")).toContain("The design is one kernel");
  });

  test("a bus that flip-flops steer keeps the design whole", async () => {
    const more = "output bus; talk one aq0 sq1 bus; talk two aq1 tq1 bus";
    const { metrics, warnings } = await kernelScan(unequal({ more }), BYPASS);
    expect([metrics.kernels, metrics.muxes]).toEqual([1, 0]);
    expect(warnings).toContain("the design is not cut");
  });
});

test("grading by patterns claims no more than grading the program", async () => {
  const steps = [{ id: "apply-sessions", with: { gradeLimit: 0 } }];
  const recipe = fileWith(
    "flow.yaml",
    JSON.stringify({ version: 1, extends: "kernel-scan", steps }),
  );
  const params = { effort: "low", tradeOffs: false, ...BYPASS };
  const [quick, graded] = [
    await run(recipe, unequal(), params),
    await run("kernel-scan", unequal(), params),
  ];
  expect([quick, graded].map(({ result }) => result.metrics.programGraded)).toEqual([0, 1]);
  // Only a simulation of the program sees into the control register.
  const rows = graded.read("faults.tsv").split("\n");
  const differing = quick
    .read("faults.tsv")
    .split("\n")
    .filter((row, at) => row !== rows[at]);
  expect(differing.filter((row) => !/^test_.*blocked$/.test(row))).toEqual([]);
});
