import { chainNames, scan, statusOf, violationsOf } from "../../support/small-design.js";

const PORTS = "input ck d e; output q";

test.each([
  ["repairClocks", "clock-from-logic s 1", "keep s ck n h; flip i h n; keep f h d q"],
  [
    "repairClocks",
    "clock-from-logic m 1",
    "input c2; keep s ck d n; pick m n c2 ck c; keep f c d q",
  ],
  [
    "repairClocks",
    "clock-glitch a 1",
    "input scan_enable; keep s ck d n; either o n scan_enable on; both a ck on c; keep f c e q",
  ],
  ["repairClockGates", "clock-gate v 1", "keep s ck d n; valve v ck n 1'b0 c; keep f c e q"],
  ["repairResets", "reset-from-logic s 1", "keep s ck d n; keepclear f ck e n q"],
])("%s lists its repair of %s, and can be turned off", async (param, violation, body) => {
  const on = await scan(`${PORTS}; ${body}`);
  expect(violationsOf(on)).toEqual([`${violation} repaired`]);
  expect(on.result.warnings.join()).toContain("Repaired: ");
  expect(chainNames(on)).toEqual([["s", "f"]]);
  expect(statusOf(on, "f/x")).toEqual(["detected", "detected"]);

  const off = await scan(`${PORTS}; ${body}`, { [param]: false });
  expect(violationsOf(off)).toEqual([violation]);
  expect(chainNames(off)).toEqual([["s"]]);
  expect(statusOf(off, "f/x")).toEqual(["blocked", "blocked"]);
});

test("a clock gate's enable logic is still tested, through a second gate as well", async () => {
  const outcome = await scan(`${PORTS}; both a d e n; valve v ck n 1'b0 c; valve w c e 1'b0 c2;
    keep f c2 d q; keep g ck d r`);
  expect(violationsOf(outcome)).toEqual(["clock-gate w 1 repaired", "clock-gate v 1 repaired"]);
  expect(statusOf(outcome, "a/o")).toEqual(["detected", "detected"]);
  expect(outcome.read("netlist.v")).not.toContain("test_mode");
});

test("a design with no clock or reset port gets them", async () => {
  const outcome = await scan(
    "input d e; output q; differ x d e c; keepclear f c d n q; keep g 1'b0 d n",
  );
  expect(outcome.artifacts.program.clocks.map(({ port }) => port)).toEqual(["test_clock"]);
  expect(outcome.artifacts.program.inputs).toContain("test_reset");
  expect(outcome.result.metrics.scanFlipFlops).toBe(2);
});

test("one multiplexer serves a whole buffer tree, under the user's test-mode pin", async () => {
  const outcome = await scan(
    `${PORTS} r; keep s ck d h; same a h k; same b k m; flip c k n; keep f m d q; keep g n e r`,
    { testMode: "testing" },
  );
  expect(outcome.read("netlist.v").match(/\.which\(testing\)/g)).toHaveLength(1);
});

test("every stage of a ripple counter but the first is repaired", async () => {
  const stages = Array.from({ length: 100 }, (_, at) => `keep f${at} n${at} d n${at + 1}`);
  const { result } = await scan(`input n0 d; output n100; ${stages.join("; ")}`);
  expect(result.metrics).toMatchObject({ repairs: 99, scanFlipFlops: 100 });
});

test("bus drivers are switched off during shift, unless that is turned off", async () => {
  const design = `${PORTS}; keep s ck d m; keep t ck e k; talk a d m n; whisper b e k n; keep f ck n q`;
  expect(violationsOf(await scan(design))).toEqual(["three-state n 1 repaired"]);
  expect(violationsOf(await scan(design, { repairBuses: false }))).toEqual(["three-state n 1"]);
});

test("a bus whose enables are unknown does not rule out every pattern", async () => {
  const outcome = await scan(`${PORTS} r; vault ram ck d e s t; talk a d s n; talk b e t n;
    keep f ck n q; both x d e r`);
  expect(outcome.result.warnings.join()).toContain("1 with an unknown enable in test mode");
  expect(statusOf(outcome, "x/a")).toEqual(["detected", "detected"]);
});

test("a black box blocks the logic around it, and `bypassMacros` wins that back", async () => {
  const design = `${PORTS}; both before d e n; vault ram ck n e o p; differ after o p m; keep f ck m q`;
  const [plain, bypassed] = [await scan(design), await scan(design, { bypassMacros: true })];
  for (const pin of ["before/a", "after/a"]) {
    expect(statusOf(plain, pin)).toEqual(["blocked", "blocked"]);
    expect(statusOf(bypassed, pin)).toEqual(["detected", "detected"]);
  }
  expect(plain.result.metrics.blocked).toBeGreaterThan(10);
  expect(violationsOf(bypassed)).toEqual(["black-box ram 1 repaired"]);
  expect(statusOf(bypassed, "ram/o")).toEqual(["blocked", "blocked"]);
});
