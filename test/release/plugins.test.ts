/** Plugins written against the release. They are in project/, and are never adapted. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "@swc/core";
import {
  chainNames,
  cyclesOf,
  FLIP_FLOPS,
  linesOf,
  node,
  planned,
  project,
  read,
  readJson,
  SPOOL,
} from "./support.js";

const flow = (name, params = {}, files = SPOOL) => planned(`flows/${name}.yaml`, files, params);
const WITH_LEF = [...SPOOL, "loom.lef"];
const chainsIn = (run) => chainNames(run.json("chains.json"));
const without = (prefix) => FLIP_FLOPS.filter((name) => !name.startsWith(prefix));

// surface.test.ts checks its types.
const jsc = { parser: { syntax: "typescript" }, target: "es2022" };
writeFileSync(
  join(project, "typed/census.js"),
  transformSync(read("typed/census.ts"), { jsc }).code,
);

describe("steps", () => {
  const chainer = flow("chainer", { verify: "full" });
  test("a chainer takes the place of `order`, with its option and its veto", () => {
    const sorted = without("rb_reg[1]").toSorted();
    expect(chainsIn(chainer())).toEqual([0, 4, 8].map((start) => sorted.slice(start, start + 4)));
    expect(chainer().warnings.join()).toContain("a synchroniser");
    expect(chainer().files).not.toContain("patterns.stil");
  });

  const selector = flow("selector", { verify: "full" });
  const refusing = flow("selector", { prefixes: ["z"] });
  test("a selector takes the place of `select`, and may refuse", () => {
    expect(chainsIn(selector())).toEqual([without("r")]);
    expect(refusing).toThrow("[no-match] nothing matches.");
  });

  for (const place of ["before-select", "after-scan", "after-self-test"]) {
    const run = flow(`buffer-${place}`, { verify: "full" });
    test(`an edit of the netlist is written and tested: ${place}`, () => {
      expect(run().read("netlist.v")).toMatch(/lm_buf1 spare_buffer \(.*\.O\(buffered\)/);
      expect(run().read("netlist.v")).toMatch(/ _31_ \(\.I0\(buffered\)/);
      expect(
        run()
          .read("faults.tsv")
          .match(/^spare_buffer\t.*\tdetected/gm),
      ).toHaveLength(4);
      expect(run().metrics.verifiedCycles).toBe(run().metrics.testCycles);
    });
  }
});

describe("exporters see what the built-in files hold", () => {
  const runs = {
    scan: flow("export-scan", { order: "wirelength", chains: 2 }, WITH_LEF),
    illinois: flow("export-illinois", { segments: 3 }, WITH_LEF),
    "scan-forest": flow("export-scan-forest"),
    "parity-scan": flow("export-parity-scan"),
  };

  test.each(Object.entries(runs))("faults, program and chains of %s", (_, run) => {
    const faults = linesOf(run().read("faults.tsv"))
      .slice(1)
      .map((line) => line.split("\t"))
      .map(([instance, pin, , stuck, status]) => [instance, pin, stuck, status].join(" "));
    const { model, rows } = run().json("my-faults.json");
    expect(model).toBe("stuck-at");
    expect(rows.toSorted()).toEqual(
      faults.map((row) => row.replace(/^\\(\S+) +/, "$1 ")).toSorted(),
    );

    const vectors = run().read("vectors.txt");
    const { top, inputs, outputs, clocks, cycles } = run().json("my-program.json");
    expect(linesOf(vectors).slice(0, 4)).toEqual([
      `top ${top}`,
      `inputs ${inputs.join(" ")}`,
      `clocks ${clocks.map(({ port, idle }) => `${port}:${idle}`).join(" ")}`,
      `outputs ${outputs.join(" ")}`,
    ]);
    expect(cycles).toEqual(cyclesOf(vectors));

    expect(run().json("my-chains.json")).toEqual({
      chains: chainsIn(run()),
      scanEnables: [["scan_enable", 1]],
    });
  });

  test("patterns", () => {
    const { launch, inputs, outputs, rows } = runs.scan().json("my-patterns.json");
    expect(launch).toBe("none");
    expect(linesOf(runs.scan().read("patterns.txt"))).toEqual([
      `inputs ${inputs.map(({ name }) => name).join(" ")}`,
      ...rows.map(([values]) => values),
    ]);
    for (const [values, response] of rows) {
      const at = (columns, text, wanted) => text[columns.findIndex(({ name }) => name === wanted)];
      expect(at(outputs, response, "y[0]")).toBe(at(inputs, values, "total_reg[0]"));
      expect(at(outputs, response, "ra_reg[0]")).toBe(at(inputs, values, "a[0]"));
    }
  });

  test("rules, selection and plan", () => {
    expect(runs.scan().json("my-plan.json")).toMatchObject({
      storage: FLIP_FLOPS,
      selected: FLIP_FLOPS,
      chains: chainsIn(runs.scan()),
      clocks: [{ port: "clock", idle: 0 }],
    });
  });

  test("places", () => {
    const layout = runs.scan().read("layout.def").replaceAll("\\", "");
    const placed = layout.matchAll(/- (\S+) lm_scanflop \+ PLACED \( (\d+) (\d+) \)/g);
    const expected = Array.from(placed, ([, name, x, y]) => ({ name, x: x / 1000, y: y / 1000 }));
    expect(expected).toHaveLength(FLIP_FLOPS.length);
    expect(runs.scan().json("my-places.json")).toEqual(expected);
  });

  test("scan access", () => {
    const [illinois, forest, parity] = [
      runs.illinois(),
      runs["scan-forest"](),
      runs["parity-scan"](),
    ];
    const { serial, misr } = illinois.json("chains.json");
    expect(illinois.json("my-access.json").broadcast).toMatchObject({
      serialPort: serial,
      serial: [chainsIn(illinois).flat()],
      register: misr.cells,
      polynomial: misr.polynomial,
    });
    const scanOuts = forest.json("chains.json").chains.map(({ scanOut }) => scanOut);
    expect(new Set(forest.json("my-access.json").scanOnly)).toEqual(new Set(scanOuts));
    expect(parity.json("my-access.json").parity).toMatchObject({
      port: "parity_out",
      type: "pre",
      instances: FLIP_FLOPS,
    });
  });
});

describe("hooks", () => {
  const veto = flow("veto");
  test("vetoFlipFlop", () => {
    expect(chainsIn(veto())).toEqual([without("rb_")]);
  });

  const price = flow("price", { order: "wirelength" }, WITH_LEF);
  test("priceConnection", () => {
    const [chain] = chainsIn(price());
    expect(chain.map((name) => name.at(-2)).join("")).toMatch(/^((\d)\2{3}){3}$/);
  });

  const fill = flow("fill", {}, ["wide.bench"]);
  test("fillPattern", () => {
    const patterns = linesOf(fill().read("patterns.txt")).slice(1);
    const { filled, rows } = readJson("fill.json");
    expect(filled).toBeGreaterThan(0);
    expect(rows).toEqual(expect.arrayContaining(patterns));
    expect(fill().metrics.testCoverage).toBe(100);
  });

  const recognise = flow("recognise", {}, ["ring.gates"]);
  test("recogniseFile", () => {
    expect(recognise().metrics).toMatchObject({ scanFlipFlops: 2, testCoverage: 100 });
  });

  const report = flow("report", { chains: 2 });
  test("report", () => {
    for (const text of ["Sign-off", "scan_in_0 feeds 6", "scan_in_1 feeds 6"])
      expect(report().read("report.html")).toContain(text);
  });

  const lifecycle = flow("lifecycle");
  test("start, beforeStep, step, afterStep and done", () => {
    const steps = lifecycle().ids.flatMap((id) => [`before ${id}`, `after ${id}`]);
    expect(readJson("lifecycle.json")).toEqual(["start normal", ...steps, "done 1"]);
    expect(chainsIn(lifecycle())).toEqual([FLIP_FLOPS.toReversed()]);
    expect(lifecycle().warnings).toContain("stood in for chain-netlist");
  });
});

describe("a TypeScript plugin with an artifact of its own", () => {
  const bist = flow("typed-bist");
  test("reads `selfTest`", () => {
    const { signatureBits, ...census } = bist().json("census.json");
    const lowFaults = bist().metrics.faults / 2;
    expect(census).toEqual({ unit: "bits", scale: 2, lowFaults, donePort: "bist_done" });
    expect(signatureBits).toBeGreaterThan(0);
    expect(bist().read("report.html")).toContain("Census");
  });

  const illinois = flow("typed-illinois");
  test("reads `scanAccess`", () => {
    const lowFaults = illinois().metrics.faults / 2;
    expect(illinois().json("census.json")).toEqual({
      unit: "bits",
      scale: 2,
      lowFaults,
      serialBits: 12,
    });
  });
});

test("`testPlugin` runs a step, a hook, exporters and a refusal", () => {
  const { faults, places, access, ...outcome } = JSON.parse(node(["test-plugins.js"]));
  const chains = [
    ["c0_reg", "c1_reg", "c2_reg", "s0_reg"],
    ["s1_reg", "s2_reg"],
  ];
  expect(outcome).toEqual({
    chains,
    vetoedLengths: [3, 3, 3],
    unscanned: Array(3).fill("it holds a key"),
    warnings: [],
    refusal: { isDftError: true, code: "no-match", status: 2 },
  });
  expect(faults[0]).toBe(faults[1]);
  expect(places.map(({ name }) => name).toSorted()).toEqual(chains.flat());
  expect(new Set(places.map(({ x, y }) => `${x} ${y}`)).size).toBe(6);
  expect(access.scanOnly).toContain("scan_out_0");
});
