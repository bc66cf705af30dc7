/** The plugins of the tutorial, as `npm run build:examples` compiles them against the SDK's types. */
import { readdirSync, readFileSync } from "node:fs";
import { packagePath } from "../../core/package-root.js";
import { fileWith, testWith } from "../support/environment.js";
import { expectTrueClaims, replay, sampleFaults } from "../support/replay.js";
import { runBuilt } from "../support/run.js";
import { sampleCircuit } from "../support/sample-circuit.js";

const design = sampleCircuit();
const example = (name) => packagePath("examples", name);
const runExample = (name, params) =>
  runBuilt(example(`${name}.yaml`), [design], { verify: "faults", ...params });

test("each example is short, and imports only the SDK", () => {
  const sources = readdirSync(example(".")).filter((name) => name.endsWith(".ts"));
  expect(sources).toHaveLength(3);
  for (const text of sources.map((name) => readFileSync(example(name), "utf8"))) {
    expect(text.split("\n").length).toBeLessThan(150);
    expect(text.match(/from "(?!scanloom\/sdk\/)/g)).toBeNull();
  }
});

for (const faultModel of ["stuck-at", "transition"]) {
  testWith("iverilog")(
    `the compactor saves three pins, and detects the ${faultModel} faults that it claims`,
    () => {
      const plain = runBuilt("scan", [design], { chains: 4, faultModel }).result.metrics;
      const made = runExample("compactor", { faultModel });
      expect(made.result.metrics.addedPins).toBe(plain.addedPins - 3);
      expect(made.result.metrics.testCoverage).toBeGreaterThan(plain.testCoverage - 5);
      expect(JSON.parse(made.read("test.json")).modes[0].layers).toEqual([
        { kind: "compactor", port: "compacted_out" },
      ]);
      expectTrueClaims(made, { slow: faultModel === "transition" });
    },
  );
}

testWith("iverilog")("gate-exhaustive faults are detected as claimed, and only those", () => {
  const made = runExample("gate-exhaustive");
  expect(made.read("faults.tsv").match(/^n1\S*\t/gm)).toHaveLength(4 * 5);
  expect(made.result.metrics.aborted).toBe(0);
  expectTrueClaims(made);
  const impossible = sampleFaults(made, "untestable", 6);
  expect(impossible.length).toBeGreaterThan(0);
  expect(replay(made, impossible).caught).not.toContain(true);
});

testWith("iverilog")("test points are scanned, and help random patterns", () => {
  // Each gate of the row is seen only while all later inputs are 1.
  const inputs = Array.from(
    { length: 24 },
    (_, at) => `INPUT(i${at})\ng${at + 1} = AND(g${at}, i${at})`,
  );
  const row = fileWith("row.bench", [...inputs, "g0 = DFF(g24)", "OUTPUT(g24)"].join("\n"));
  const [without, made] = [0, 4].map((points) =>
    runBuilt(example("test-points.yaml"), [row], { points }),
  );
  expect(made.result.metrics).toMatchObject({ testPoints: 4, flipFlops: 5, scanFlipFlops: 5 });
  expectTrueClaims(made);
  const [before, after] = [without, made].map(
    ({ out }) => runBuilt("grade", [`${out}/netlist.v`], { random: 256 }).result.metrics,
  );
  expect(after.aborted).toBeLessThan(before.aborted);
});

testWith("iverilog")("all three work together", () => {
  const recipes = ["test-points", "compactor", "gate-exhaustive"].map((name) =>
    example(`${name}.yaml`),
  );
  const made = runBuilt(
    fileWith("flow.yaml", JSON.stringify({ version: 1, extends: recipes })),
    [design],
    { verify: "faults" },
  );
  expect(made.result.metrics).toMatchObject({ testPoints: 8, chains: 4 });
  expectTrueClaims(made);
});
