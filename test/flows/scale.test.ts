/** Smaller copies of the designs of `npm run bench -- scale`, still deeper than Node's stack. */
import { readFileSync } from "node:fs";
import { packagePath } from "../../core/package-root.js";
import { folderWith } from "../support/environment.js";
import {
  writeLargeLibrary,
  writePlacedDesign,
  writeSeries,
  writeWideNet,
} from "../support/large-design.js";
import { runBuilt } from "../support/run.js";

const [LIBERTY, LEF] = ["lib", "lef"].map((type) => packagePath(`recipes/designs/loom.${type}`));

function scan(files, params = {}) {
  return runBuilt("scan", files, params, ["--no-cache", "--threads", "1"]).result.metrics;
}

test.each([
  ["bench", []],
  ["v", [LIBERTY]],
])("two patterns test 20,000 inverters in series, from a .%s file", (format, library) => {
  const metrics = scan([writeSeries(folderWith(), 20_000, format, ["not"]), ...library]);
  expect(metrics).toMatchObject({ scanFlipFlops: 2, patterns: 2, testCoverage: 100, aborted: 0 });
});

test("logic too deep to lock each of its faults loses none of them", () => {
  const design = writeSeries(folderWith(), 6000, "bench", ["not", "xor", "nand"]);
  const metrics = scan([design], { verify: "full" });
  // The 2000 XOR gates cancel both faults of the input that they share. Of the 2000 NAND gates only
  // the last can show that its side input is stuck at 1.
  expect(metrics).toMatchObject({ testCoverage: 100, untestable: 2 + 1999, aborted: 0 });
});

test("four patterns test the 20,000 sinks of one net", () => {
  const metrics = scan([writeWideNet(folderWith(), 20_000), LIBERTY]);
  expect(metrics).toMatchObject({ patterns: 4, testCoverage: 100, aborted: 0 });
});

test("a placed design of 10,000 cells gets its chains, which shift", () => {
  const files = [...writePlacedDesign(folderWith(), 1000), LIBERTY, LEF];
  const metrics = scan(files, { atpg: false });
  expect(metrics).toMatchObject({ scanFlipFlops: 1000, chains: 5, verifiedCycles: 401 });
});

test("thousands of unused library cells change no result", () => {
  const design = packagePath("recipes/designs/shuttle.v");
  const large = writeLargeLibrary(folderWith(), readFileSync(LIBERTY, "utf8"), 3e6);
  expect(scan([design, large])).toEqual(scan([design, LIBERTY]));
});
