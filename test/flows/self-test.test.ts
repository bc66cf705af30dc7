import { join } from "node:path";
import { packagePath } from "../../core/package-root.js";
import { randomDataPath } from "../support/data-paths.js";
import { dataPath, fileWith, testWith } from "../support/environment.js";
import { isEquivalent } from "../support/equivalence.js";
import { verilogText } from "../support/odd-library.js";
import { FEATURES, randomDesign } from "../support/random-design.js";
import { run, runBuilt } from "../support/run.js";
import { bist, QUICK, verdictWithUnknownInputs } from "../support/self-test.js";
import { failureOf, filesWith } from "../support/small-design.js";

const METHODS = ["bibs", "bilbo", "cbilbo", "ka", "combilbo"];
const PIPELINE = `input a b; output o; ra = keep a; rb = keep b; x = mix ra rb; rx = keep x;
  y = mix rx rx; ry = keep y; z = mix ry ry; o = keep z`;
const UNGRADED = { grade: false, verify: "none" };
const SHORT = { grade: false, patterns: 16, seeds: 1 };

function keepsFunction(original, out, tied = ["test_mode"]) {
  const readCells = `read_verilog -formal ${fileWith("models.v", verilogText())}`;
  return isEquivalent({ readCells, original, out, top: "top", tied });
}

describe("Lin's data paths, from their Verilog", () => {
  const shapeOf = ({ testRegisters, kernels, widestKernel }) =>
    `${testRegisters}/${kernels}/${widestKernel}`;

  for (const [name, shapes] of Object.entries({
    c5a2m: ["9/1/64", "11/3/32", "15/7/16"],
    c3a2m: ["7/1/48", "8/2/32", "15/5/16"],
    c4a4m: ["10/1/64", "13/3/32", "22/8/16"],
  })) {
    testWith("yosys")(`${name} has ${shapes.join(", ")} registers, kernels and inputs`, () => {
      const files = [packagePath("recipes/designs", `${name}.v`)];
      const runs = [{}, { maxWidth: 32, ...SHORT }, { method: "ka", ...SHORT }].map(
        (params) =>
          runBuilt("bist", files, { yosys: "yosys", verify: "none", ...params }).result.metrics,
      );
      expect(runs.map(shapeOf)).toEqual(shapes);
      expect(runs[0].functionalCoverage).toBeGreaterThan(99.5);
      expect(runs[0].testCoverage).toBeGreaterThan(95);
    });
  }
});

describe.each(METHODS)("%s", (method) => {
  const text = randomDataPath(35 + METHODS.indexOf(method));

  test("detects at the pins what it claims, by a second simulator", async () => {
    const { metrics, artifacts } = await bist(text, { method, verify: "faults" });
    expect(verdictWithUnknownInputs(artifacts)).toEqual([1, 1]);
    expect(metrics.verifiedFaults).toBe(metrics.collapsedDetected);
    expect(metrics.functionalCoverage).toBeGreaterThan(99);
  });

  testWith(
    "iverilog",
    "yosys",
    "berkeley-abc",
  )("passes in Icarus, and keeps its function", async () => {
    const { metrics, files, out } = await bist(text, {
      method,
      shiftOut: true,
      grade: false,
      verify: "icarus",
    });
    expect(metrics.verifiedCycles).toBe(metrics.testCycles);
    expect(keepsFunction(files[1], out)).toBe(true);
    if (method === "bibs") expect(keepsFunction(files[1], out, [])).toBe(false);
  });
});

testWith(
  "iverilog",
  "yosys",
  "berkeley-abc",
)("designs full of obstacles pass, and keep their function", async () => {
  for (const [seed, method] of METHODS.entries()) {
    const { files, params } = randomDesign(
      seed + 1,
      FEATURES.filter((feature) => !["loops", "clockGates"].includes(feature)),
    );
    const paths = filesWith(files);
    const settings = {
      ...QUICK,
      top: "top",
      exclude: params.exclude.split(","),
      method,
      grade: false,
      verify: "icarus",
    };
    const { result, out } = await run("bist", paths, settings);
    expect(result.metrics.verifiedCycles).toBe(result.metrics.testCycles);
    expect(keepsFunction(paths[1], out)).toBe(true);
  }
});

test("the methods give a pipeline the roles that define them", async () => {
  const rolesBy = async (method) => {
    const { plan } = await bist(PIPELINE, { ...UNGRADED, method });
    const inner = plan.registers.filter(({ name }) => ["rx", "ry"].includes(name));
    return inner.map(({ role }) => role).join();
  };
  expect(await rolesBy("bibs")).toBe("");
  expect(await rolesBy("ka")).toBe("");
  expect(await rolesBy("bilbo")).toBe("bilbo,bilbo");
  expect(await rolesBy("cbilbo")).toBe("cbilbo,cbilbo");
  expect(await rolesBy("combilbo")).toBe("sa,sa");
});

test("requirements, weights, preferences and critical paths choose from the front", async () => {
  const text = randomDataPath(14);
  const chosen = async (params) => {
    const { metrics, artifacts } = await bist(text, { ...UNGRADED, method: "bilbo", ...params });
    return {
      ...artifacts.designChoice.design.attributes,
      number: metrics.chosenDesign,
      count: metrics.paretoDesigns,
    };
  };
  const small = await chosen({ weights: ["time=0", "segments=0"] });
  const quick = await chosen({ weights: ["area=0"] });
  expect(small.area).toBeLessThan(quick.area);
  expect(quick.time).toBeLessThan(small.time);
  const forArea = { weights: ["time=0.001", "segments=0"] };
  expect(await chosen({ ...forArea, require: [`time=${quick.time}`] })).toEqual(quick);
  expect(
    await chosen({ ...forArea, prefer: [`${quick.number}>${small.number}:time`] }),
  ).not.toEqual(small);
  const reconsider = [`${quick.number}>${small.number}:time`];
  const moved = await chosen({
    ...forArea,
    require: [`area=${small.area}`],
    reconsider,
    verify: "full",
  });
  expect(moved).toEqual(quick);
  expect(await chosen({ limits: [`area=${small.area}`] })).toEqual({ ...small, count: 1 });
  expect((await chosen({ criticalPaths: ["o1=1"] })).impact).toBe(0.05);
});

test("the report has its four pictures, and a second run writes the same bytes", async () => {
  const [first, second] = [await bist(randomDataPath(21)), await bist(randomDataPath(21))];
  for (const title of [
    "The register graph",
    "The tests over time",
    "against area",
    "against clocks",
  ])
    expect(first.read("report.html")).toMatch(new RegExp(`<svg[^>]*aria-label="[^"]*${title}`));
  expect(first.read("report.html")).not.toMatch(/NaN|undefined|Infinity/);
  for (const name of ["netlist.v", "vectors.txt", "self-test.json", "faults.tsv"])
    expect(second.read(name)).toBe(first.read(name));
});

testWith("data")("a circuit without a clock gets one, and boundary registers", () => {
  const { result, read } = runBuilt("bist", [dataPath(join("iscas85", "c432.bench"))]);
  expect(read("vectors.txt")).toContain("clocks test_clock:0");
  expect(result.metrics.functionalCoverage).toBeGreaterThan(99.5);
});

test.each([
  ["kernel-too-wide", { strategy: "exhaustive", maxPatterns: 100 }, /has 8 inputs/],
  ["bad-option", { generator: "counter", strategy: "pseudo-random" }, /counter/],
  ["bad-option", { weights: ["aera=1"] }, /did you mean `area`/],
  ["bad-option", { design: 2 }, /the front has 1 design/],
  ["no-design", { require: ["area=1"] }, /none of 1 design/],
  ["no-design", { limits: ["time=1"] }, /within the limits/],
  ["conflicting-preferences", { prefer: ["1>1"] }, /1>1/],
])("%s for %j", async (code, params, message) => {
  expect(await failureOf(bist(PIPELINE, params))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test("kept registers that close a loop are refused", async () => {
  const text = "input a; output o; x = mix a r; r = keep x; o = keep r";
  expect((await failureOf(bist(text, { keep: ["r"] }))).code).toBe("cannot-balance");
});
