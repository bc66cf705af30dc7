/** The release wrote or read the files of stored/, which are never rewritten. */
import { cpSync, existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Ajv } from "ajv";
import {
  chainNames,
  cyclesOf,
  linesOf,
  planned,
  project,
  read,
  readJson,
  scanloom,
  SPOOL,
} from "./support.js";

const SCANNED = ["scan/netlist.v", "loom.lib"];
const LIBRARY = ["loom.lib", "loom.lef"];

test.each([
  ["scan/result.json", "result"],
  ["transition/result.json", "result"],
  ["scan/chains.json", "chains"],
  ["illinois/chains.json", "chains"],
  ["parity/chains.json", "chains"],
])("%s fits its schema", (path, name) => {
  const schema = createRequire(join(project, "package.json"))(
    `scanloom/schemas/${name}.schema.json`,
  );
  const validate = new Ajv({ strict: false }).compile(schema);
  validate(readJson(path));
  expect(validate.errors).toBeNull();
});

for (const folder of ["scan", "transition"]) {
  const { recipe, params, metrics, files } = readJson(folder, "result.json");
  const again = planned(recipe, SPOOL, params);
  test(`the parameters in ${folder}/result.json give its files and metrics`, () => {
    expect(again().params).toMatchObject(params);
    expect(again().files).toEqual(expect.arrayContaining(files));
    expect(Object.keys(again().metrics)).toEqual(expect.arrayContaining(Object.keys(metrics)));
    expect(again().metrics.testCoverage).toBeGreaterThanOrEqual(metrics.testCoverage);
  });
}

for (const patterns of ["scan/patterns.txt", "scan/patterns.stil"]) {
  const graded = planned("grade", SCANNED, { patterns });
  test(`${patterns} gives the same chains, patterns, program and detections`, () => {
    const { faults, detected } = readJson("scan/result.json").metrics;
    expect(graded().metrics).toMatchObject({ faults, detected });
    expect(graded().json("chains.json").chains).toMatchObject(readJson("scan/chains.json").chains);
    expect(graded().read("patterns.txt")).toBe(read("scan/patterns.txt"));
    // Shifts that test scan controls may follow. The last unload then loads the first of them.
    const stored = cyclesOf(read("scan/vectors.txt"));
    const again = cyclesOf(graded().read("vectors.txt")).slice(0, stored.length);
    const lastUnload = -readJson("scan/result.json").metrics.longestChain;
    const withoutInputs = (cycles) => cycles.map((cycle) => cycle.replace(/^\S+/, ""));
    expect(again.slice(0, lastUnload)).toEqual(stored.slice(0, lastUnload));
    expect(withoutInputs(again)).toEqual(withoutInputs(stored));
  });
}

const transition = planned("grade", SCANNED, {
  patterns: "transition/patterns.stil",
  faultModel: "transition",
});
test("transition patterns give the same detections, with every response compared", () => {
  const { patterns, detected, testCycles } = readJson("transition/result.json").metrics;
  expect(transition().metrics).toMatchObject({
    patterns,
    detected,
    testCycles,
    responsesIgnored: 0,
  });
});

// The log has the cycles in which vectors.txt expects 1 at y[2].
const diagnosed = planned("diagnose", SCANNED, {
  patterns: "scan/patterns.stil",
  log: "scan/failures.log",
});
test("a tester's log still counts the cycles of its patterns", () => {
  const [header, first] = linesOf(diagnosed().read("suspects.tsv")).map((row) => row.split("\t"));
  const suspect = Object.fromEntries(header.map((name, index) => [name, first[index]]));
  expect(suspect).toMatchObject({ net: "y[2]", stuck: "0", explained: "4", unexplained: "0" });
});

const PLACED = ["placed/netlist.v", "placed/layout.def", "placed/scan.def"];
const reordered = planned("reorder", [...PLACED, ...LIBRARY]);
const fromLayout = planned("atpg", ["placed/layout.def", ...LIBRARY]);
test("a layout and its SCANDEF keep every place and chain", () => {
  const listed = read("placed/scan.def")
    .replaceAll("\\", "")
    .split("+ START")
    .slice(1)
    .map((chain) => chain.match(/\S+(?= \( IN )/g));
  const places = (layout) => layout.match(/- \S+ lm_\w+ \+ PLACED.*/g).toSorted();
  expect(chainNames(fromLayout().json("chains.json"))).toEqual(listed);
  expect(fromLayout().metrics.testCoverage).toBe(100);
  expect(reordered().ids).toContain("read-scandef");
  expect(chainNames(reordered().json("chains.json")).flat().toSorted()).toEqual(
    listed.flat().toSorted(),
  );
  expect(places(reordered().read("layout.def"))).toEqual(places(read("placed/layout.def")));
});

test("the flow that `init` wrote runs, and every parameter that it offers exists", () => {
  const result = JSON.parse(scanloom("run", "flow.yaml", ...SPOOL, "--out", "flow", "--json"));
  expect(result.metrics).toMatchObject({ scanFlipFlops: 12, testCoverage: 100 });
  const explained = scanloom("explain", "flow.yaml").match(/\w+/g);
  const offered = read("flow.yaml").match(/\w+(?=: \{ default)/g);
  expect(explained).toEqual(expect.arrayContaining(offered));
});

test("a run into an output folder of the release removes the stale files alone", () => {
  cpSync(join(project, "scan"), join(project, "reused"), { recursive: true });
  scanloom("run", "check", ...SPOOL, "--out", "reused");
  expect(existsSync(join(project, "reused/patterns.stil"))).toBe(false);
  expect(read("reused/failures.log")).toBe(read("scan/failures.log"));
});

test("a sweep gives the same jobs and columns", () => {
  scanloom("sweep", "sweep.yaml", "--out", "swept", "--jobs", "1");
  const [was, now] = ["sweep.csv", "swept/sweep.csv"].map((path) => {
    const [header, ...rows] = linesOf(read(path)).map((row) => row.split(","));
    return rows.map((row) => Object.fromEntries(header.map((name, index) => [name, row[index]])));
  });
  const KEPT = ["design", "recipe", "set.chains", "seed", "status", "chains", "testCoverage"];
  const kept = (row) => KEPT.map((name) => row[name]);
  expect(now.map(kept)).toEqual(was.map(kept));
  expect(Object.keys(now[0])).toEqual(expect.arrayContaining(Object.keys(was[0])));
});
