/** A real installation, which builds the last commit and takes its dependencies from the registry. */
import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packagePath } from "../../../../core/package-root.js";
import { folderWith, testWith } from "../../../support/environment.js";

const RTL = "module mine(input c, d, output reg q); always @(posedge c) q <= q ^ d; endmodule";

testWith("registry", "git")("installed from a git URL, `scan` runs with nothing but Node", () => {
  const cwd = folderWith({ "package.json": "{}", "my files/mine.v": RTL });
  const expectSuccess = (command, args, env = process.env) => {
    const { status, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
    expect([status, stderr]).toEqual([0, stderr]);
  };
  const flags = ["--prefer-offline", "--no-audit", "--no-fund"];
  expectSuccess("npm", ["install", ...flags, `git+${pathToFileURL(packagePath())}`]);

  const PATH = folderWith();
  symlinkSync(process.execPath, join(PATH, "node"));
  const scan = (files) => {
    const args = ["run", "scan", ...files, "--no-cache"];
    expectSuccess(join(cwd, "node_modules/.bin/scanloom"), args, { PATH });
    return JSON.parse(readFileSync(join(cwd, "out/result.json"), "utf8")).metrics;
  };
  const example = ["loom.lib", "loom.lef", "shuttle.v", "shuttle.def", "shuttle.sdc"];
  const metrics = scan(example.map((name) => `node_modules/scanloom/recipes/designs/${name}`));
  expect(metrics.scanFlipFlops).toBe(metrics.flipFlops);
  expect(metrics.testCoverage).toBeGreaterThan(95);
  expect(scan(["my files/mine.v"])).toMatchObject({ scanFlipFlops: 1, testCoverage: 100 });
});
