import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvText } from "../../../../core/report/csv.js";
import { readSweep } from "../../../../core/cli/sweep/sweep-file.js";
import { cli, runBuilt } from "../../../support/run.js";
import { outputsOf, startCli, sweepProject } from "./support.js";

const SWEEP = ["sweep", "flows/sweep.yaml"];
const csvOf = (cwd) => readFileSync(join(cwd, "out/sweep.csv"), "utf8");
const count = (text, word) => text.split("\n").filter((line) => line.endsWith(word)).length;

test("each row has the figures and files of the same single run", () => {
  const cwd = sweepProject({ params: { effort: "low" }, matrix: { chains: [1, 3] }, seeds: [7] });
  expect(cli(SWEEP, { cwd }).status).toBe(0);
  const [header, ...rows] = csvOf(cwd)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(rows).toHaveLength(2);
  const row = Object.fromEntries(header.map((name, at) => [name, rows[1][at]]));
  const single = runBuilt("scan", [join(cwd, "designs/one.bench")], { effort: "low", chains: 3 }, [
    "--seed",
    "7",
  ]);
  for (const [name, value] of Object.entries(single.result.metrics))
    expect(row[name]).toBe(`${value}`);
  expect(row).toMatchObject({ design: "one", "set.chains": "3", seed: "7", status: "done" });
  expect(readFileSync(join(cwd, "out", row.folder, "vectors.txt"), "utf8")).toBe(
    single.read("vectors.txt"),
  );
});

test("an interrupted sweep resumes, and a changed design is run again", async () => {
  const designs = { one: "../designs/one.bench", two: "../designs/two.bench" };
  const cwd = sweepProject({ designs, seeds: [1, 2, 3] });
  const first = startCli([...SWEEP, "--jobs", "1"], cwd);
  await first.says(/\[2\/6\]/);
  first.child.kill("SIGINT");
  expect(await first.ended).toEqual({
    status: 1,
    output: expect.stringContaining("error[interrupted]"),
  });
  const second = cli(SWEEP, { cwd });
  expect(count(second.stderr, "kept")).toBeGreaterThanOrEqual(2);
  expect(count(second.stderr, "done")).toBeGreaterThan(0);
  cli([...SWEEP, "--out", "whole"], { cwd });
  expect(outputsOf(join(cwd, "out"))).toEqual(outputsOf(join(cwd, "whole")));
  writeFileSync(join(cwd, "designs/two.bench"), "INPUT(a)\nOUTPUT(q)\nq = DFF(a)\n");
  const { stderr } = cli(SWEEP, { cwd });
  expect([count(stderr, "kept"), count(stderr, "done")]).toEqual([3, 3]);
});

test("a job is not kept when a file that a parameter names has changed", () => {
  const sweep = { recipe: "grade", params: { patterns: "p.txt" } };
  const keyWith = (text) =>
    readSweep(join(sweepProject(sweep, { "flows/p.txt": text }), SWEEP[1])).jobs[0].key;
  expect(keyWith("one")).toBe(keyWith("one"));
  expect(keyWith("one")).not.toBe(keyWith("two"));
});

test("a failed job is a row, and names stay plain text", () => {
  const [formula, tag] = ["=SUM(A1)", "<script>alert(1)</script>"];
  const verilog = `module top(input a, output y);\n\\${formula} \\${tag} (.A(a), .Y(y));\nendmodule\n`;
  const cwd = sweepProject(
    { designs: { [formula]: "../designs/one.bench", [tag]: "bad.v" } },
    { "flows/bad.v": verilog },
  );
  const { status, stderr } = cli(SWEEP, { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining("1 of 2 jobs failed")]);
  expect(csvOf(cwd)).toMatch(/^'=SUM\(A1\),scan,1,done,.*jobs\/_SUM_A1_-\w+$/m);
  expect(csvOf(cwd)).toMatch(/,failed,.*bad\.v:2: .*`blackBoxes`/);
  const html = readFileSync(join(cwd, "out/report.html"), "utf8");
  expect(html).toContain("&#60;script&#62;alert(1)");
  expect(html).not.toContain("<script");
});

test("CSV quotes what it must, and defuses formulas but not numbers", () => {
  const row = ["a,b", 'say "x"', "+1", "-x", "@a", " =1", "\tx", -2, undefined, "a\nb"];
  expect(csvText([row])).toBe(`"a,b","say ""x""",'+1,'-x,'@a,' =1,"'\tx",-2,,"a\nb"\n`);
});

test.each([
  [{ matrix: { chians: [1] } }, /sweep\.yaml:7: unknown parameter `chians`; did you mean `chains`/],
  [{ matrix: { chains: [1, 0] } }, /sweep\.yaml:7: `chains` must be at least 1/],
  [{ designs: { one: "gone.bench" } }, /sweep\.yaml:4: .*gone\.bench does not exist/],
  [
    { recipe: "scna" },
    /sweep\.yaml:6: .*neither a prepared recipe nor a file; did you mean `scan`/,
  ],
  [{ params: { chains: 1 }, matrix: { chains: [2] } }, /under both/],
  [{ seeds: [...Array(400).keys()], matrix: { chains: Array(400).fill(1) } }, /160000 jobs/],
  [{ desings: {} }, /unknown key `desings`/],
])("a bad sweep is refused before any job: %#", (sweep, message) => {
  const { status, stderr } = cli(SWEEP, { cwd: sweepProject(sweep) });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("a report.html that no sweep wrote is not overwritten", () => {
  const cwd = sweepProject({});
  mkdirSync(join(cwd, "out"));
  writeFileSync(join(cwd, "out/report.html"), "mine");
  expect(cli(SWEEP, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("report.html"),
  });
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toBe("mine");
});
