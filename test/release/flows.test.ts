/** Flows written against the release. They are in project/flows, and are never adapted. */
import { chainNames, FLIP_FLOPS, planned, SPOOL } from "./support.js";

const flow = (name, params = {}, files = SPOOL) => planned(`flows/${name}.yaml`, files, params);

const FULL = { verify: "full" };
const COMPLETE = { scanFlipFlops: 12, testCoverage: 100 };

describe.each([
  ["from-steps", {}, { ...COMPLETE, chains: 2 }],
  ["from-order", {}, { ...COMPLETE, chains: 2 }],
  ["from-parts", FULL, { ...COMPLETE, chains: 1 }],
  ["from-sequences", FULL, { flipFlops: 12, scanFlipFlops: 0, selectionOptimal: 1 }],
  ["own-forest", FULL, { ...COMPLETE, scanInputs: 2, lostFaults: 0 }],
  ["own-illinois", FULL, { scanFlipFlops: 12, segments: 3, lostFaults: 0 }],
  ["own-overlap", FULL, { ...COMPLETE, parityFlipFlops: 12, lostFaults: 0 }],
])("%s", (name, params, metrics) => {
  const run = flow(name, params);
  test("builds a program and verifies it", () => {
    expect(run().metrics).toMatchObject(metrics);
    expect(run().metrics.verifiedCycles).toBeGreaterThan(0);
    expect(run().files).toEqual(expect.arrayContaining(["faults.tsv", "vectors.txt"]));
  });
});

const sessions = flow("from-sessions", { chains: 2, effort: "low", tradeOffs: false }, [
  "kernels.yaml",
]);
test("from-sessions schedules a kernel table", () => {
  expect(sessions().metrics).toMatchObject({ flipFlops: 32, kernels: 4, chains: 2 });
  expect(sessions().metrics.testCycles).toBeLessThan(sessions().metrics.combinedCycles);
  expect(sessions().ids).toContain("write-test-plan");
});

const edited = flow("edited");
test("a flow changes the defaults and options of `scan`, and adds and drops steps", () => {
  const { params, metrics, ids, files, read, json } = edited();
  expect(params).toMatchObject({ chains: 3, audit: true });
  expect(chainNames(json("chains.json"))).toEqual([FLIP_FLOPS.slice(0, 6), FLIP_FLOPS.slice(6)]);
  expect(read("vectors.txt")).toMatch(/^inputs .* shift si_0 si_1$/m);
  expect(metrics).toMatchObject({ ...COMPLETE, registers: 4, verifiedCycles: metrics.testCycles });
  const order = [
    "find-registers",
    "select",
    "schedule-scan",
    "measure-toggles",
    "write-netlist",
    "copy",
  ];
  expect(ids.filter((id) => [...order, "measure-wire"].includes(id))).toEqual(order);
  expect(files).not.toContain("testbench.v");
  expect(read("copy.txt").trim()).toBe(read("netlist.v").trim());
});

const byOption = flow("options-only");
const byParameter = planned("scan", SPOOL, { faultModel: "transition", launch: "shift" });
test("a fault model set on `model-test` alone acts as the parameter does", () => {
  expect(byOption().read("faults.tsv")).toBe(byParameter().read("faults.tsv"));
  expect(byOption().read("vectors.txt")).toBe(byParameter().read("vectors.txt"));
});
