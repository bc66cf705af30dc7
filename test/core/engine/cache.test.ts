import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../../support/environment.js";
import { cli, run } from "../../support/run.js";
import { BENCH, pluginWith } from "./support.js";

function project(files = {}) {
  const cwd = folderWith({ "design.bench": BENCH, ...files });
  const cache = join(cwd, "cache");
  const filesOf = ({ files: names }, out) =>
    names
      .filter((name) => !["result.json", "report.html"].includes(name))
      .map((name) => [name, readFileSync(join(cwd, out, name), "utf8")]);
  let runs = 0;
  function scan(...args) {
    const out = `out${runs++}`;
    const env = { ...process.env, SCANLOOM_CACHE: cache };
    const done = cli(["run", ...args, "--out", out, "--json"], { cwd, env });
    if (done.status !== 0) throw new Error(done.stderr);
    const result = JSON.parse(done.stdout);
    const ran = result.steps.filter(({ cached }) => !cached).map(({ id }) => id);
    return { ran, outputs: [result.metrics, result.warnings, filesOf(result, out)] };
  }
  return { cwd, cache, scan };
}

const SCAN = ["scan", "design.bench"];

test("an unchanged run repeats no step, and another exporter repeats no generation", () => {
  const { scan } = project();
  const first = scan(...SCAN, "--set", "exclude=q_reg");
  expect(first.outputs[1]).not.toEqual([]);
  expect(scan(...SCAN, "--set", "exclude=q_reg")).toEqual({ ran: [], outputs: first.outputs });
  const flat = [...SCAN, "--set", "exclude=q_reg", "--set", "flatten=true"];
  const { ran, outputs } = scan(...flat);
  expect(ran).toContain("write-netlist");
  expect(ran).not.toContain("generate-patterns");
  expect(scan(...flat, "--no-cache")).toEqual({ ran: first.ran, outputs });
});

test("another seed, option or content is computed afresh", () => {
  const { cwd, scan } = project();
  scan(...SCAN);
  expect(scan(...SCAN, "--seed", "2").ran).toContain("generate-patterns");
  expect(scan(...SCAN, "--set", "chains=2").ran).toContain("generate-patterns");
  writeFileSync(join(cwd, "design.bench"), BENCH.replace("NAND", "NOR"));
  expect(scan(...SCAN).ran).toContain("generate-patterns");
});

test("a change to an included file is noticed", () => {
  const top = 'module top(input a, b, output y);\n`include "gate.vh"\nendmodule\n';
  const { cwd, scan } = project({ "top.v": top, "gate.vh": "and g(y, a, b);\n" });
  scan("scan", "top.v");
  expect(scan("scan", "top.v").ran).toEqual([]);
  writeFileSync(join(cwd, "gate.vh"), "xor g(y, a, b);\n");
  expect(scan("scan", "top.v")).toEqual(scan("scan", "top.v", "--no-cache"));
});

test("a damaged entry is computed again, and mended", () => {
  const { cache, scan } = project();
  const first = scan(...SCAN);
  readdirSync(cache).forEach((name, index) => {
    const bytes = readFileSync(join(cache, name));
    bytes[bytes.length >> 1] ^= 1;
    if (index % 2) truncateSync(join(cache, name), 20);
    else writeFileSync(join(cache, name), bytes);
  });
  expect(scan(...SCAN)).toEqual(first);
  expect(scan(...SCAN).ran).toEqual([]);
});

test.each([
  ["partial-scan", "method=acyclic"],
  ["free-scan", "chains=1"],
  ["overlap", "method=reorder"],
  ["illinois", "segments=2"],
  ["kernel-scan", "muxes=1"],
  ["scan", "order=power"],
])("%s with %s gives the same files from cached steps", (recipe, setting) => {
  const { scan } = project();
  const args = [recipe, "design.bench", "--set", setting];
  const first = scan(...args);
  const second = scan(...args, "--set", "flatten=true");
  expect(second.ran.length).toBeLessThan(first.ran.length);
  expect(second.outputs).toEqual(first.outputs);
});

test("a plugin that affects results is cached by its version, and not at all without one", async () => {
  const { cwd, cache } = project();
  async function isCached(more) {
    const plugins = [pluginWith("mine", more)];
    const { result } = await run("scan", [join(cwd, "design.bench")], {}, { plugins, cache });
    return result.steps.find(({ id }) => id === "generate-patterns").cached === true;
  }
  const veto = (hooks) => hooks.vetoFlipFlop.tap("mine", () => undefined);
  const report = (hooks) => hooks.report.tap("mine", () => undefined);
  const seen = [];
  for (const version of [undefined, undefined, "1", "1", "2"])
    seen.push(await isCached({ apply: veto, version }));
  seen.push(await isCached({}), await isCached({ apply: report }));
  expect(seen).toEqual([false, false, false, true, false, false, true]);
});
