import { runTokens } from "../plugins/kernel-scan/token-simulator.js";
import { fileWith } from "../support/environment.js";
import { run } from "../support/run.js";

/** Narayanan's example of bypasses. */
const TABLE = `registers: { R1: 4, R2: 4, R3: 4, R4: 8, R5: 8, R6: 4 }
kernels:
  K1: { patterns: 20, drivers: [R5], receivers: [R6] }
  K2: { patterns: 100, drivers: [R3, R4], receivers: [R5] }
  "K<3>": { patterns: 500, drivers: [R1, R2], receivers: [R2, R3] }
`;

function schedule(text, params = {}) {
  return run("schedule", [fileWith("table.yaml", text)], { tradeOffs: false, ...params });
}

/** Runs schedule.json, as a script would read it, on the token simulator. */
function cyclesOfFile({ read, artifacts }) {
  const table = artifacts.kernelTable;
  const indexIn = (list, wanted) => list.findIndex(({ name }) => name === wanted);
  const file = JSON.parse(read("schedule.json"));
  const chains = file.chains.map((chain) => ({
    ...chain,
    slots: chain.slots.map((slot) => ({
      ...slot,
      register: indexIn(table.registers, slot.register),
    })),
  }));
  const sessions = file.sessions.map((session) => ({
    ...session,
    kernels: session.kernels.map((name) => indexIn(table.kernels, name)),
    skipped: chains.map(({ bypasses }) =>
      bypasses.filter(({ name }) => session.bypasses.includes(name)),
    ),
  }));
  return runTokens(table, chains, sessions);
}

test.each([
  [{ policy: "flush" }, 16532],
  [{ policy: "flush", muxes: 2 }, 8212],
  [{ muxes: 2 }, 5888],
])("%j is proved to take %i cycles", async (params, testCycles) => {
  const done = await schedule(TABLE, params);
  expect(done.result.metrics).toMatchObject({
    testCycles,
    combinedCycles: 16532,
    scheduleOptimal: 1,
  });
  expect(cyclesOfFile(done)).toBe(testCycles);
  expect(done.read("test-plan.txt")).toContain("It is proved optimal.");
});

test("a result that is not proved says so, and is the same each time", async () => {
  const params = { chains: 2, asynchronous: true, policy: "flush", effort: "low" };
  const done = await schedule(TABLE, params);
  const { testCycles, lowerBoundCycles, scheduleOptimal } = done.result.metrics;
  expect([scheduleOptimal, cyclesOfFile(done)]).toEqual([0, testCycles]);
  expect(lowerBoundCycles).toBeLessThan(testCycles);
  expect(done.read("test-plan.txt")).toContain("It is not proved optimal");
  expect((await schedule(TABLE, params)).read("schedule.json")).toBe(done.read("schedule.json"));
});

test("a table's own chains are kept", async () => {
  const { result } = await schedule(`${TABLE}chains: [[R1, R2, R3, R4, R5, R6]]`, { chains: 2 });
  expect(result.metrics.testCycles).toBe(14528);
  expect(result.warnings).toEqual([expect.stringContaining("`chains` is ignored")]);
});

test("kernels that use one pin take turns, each held for its depth", async () => {
  const text =
    "registers: {}\nkernels: { A: { patterns: 3, uses: [p] }, B: { patterns: 4, depth: 2, uses: [p] } }";
  expect((await schedule(text)).result.metrics.testCycles).toBe(3 + 4 * 3);
});

test("a kernel that outweighs the rest is called the only one", async () => {
  const text = `registers: { A: 30, B: 1 }
kernels: { big: { patterns: 90, drivers: [A], receivers: [A] }, small: { patterns: 2, drivers: [B] } }`;
  expect((await schedule(text)).result.warnings).toEqual([
    expect.stringContaining("in effect one kernel, so there is nothing to win: big"),
  ]);
});

test("the report charts the sessions, and the time against multiplexers and chains", async () => {
  const report = (await schedule(TABLE, { policy: "flush", tradeOffs: true })).read("report.html");
  const barsOf = (label) => {
    const [chart] = report.split(`aria-label="${label}"`)[1].split("</svg>");
    return [...chart.matchAll(/<title>(.*?)<\/title>/g)].map(([, title]) => title);
  };
  expect(barsOf("The sessions of each kernel over time")).toEqual([
    "K&#60;3&#62;, session 1: 20 patterns of 32 shifts",
    "K&#60;3&#62;, session 2: 80 patterns of 32 shifts",
    "K&#60;3&#62;, session 3: 400 patterns of 32 shifts",
    "K2, session 1: 20 patterns of 32 shifts",
    "K2, session 2: 80 patterns of 32 shifts",
    "K1, session 1: 20 patterns of 32 shifts",
  ]);
  expect(barsOf("Test time against multiplexers")).toEqual(
    [16532, 100 * 33 + 400 * 13 + 32, 8212, 8212].map((cycles) => `${cycles} cycles`),
  );
  expect(barsOf("Test time against chains")).toHaveLength(3);
});

test.each([
  ["[R3, R4]", "[R3, R44]", "unknown-register", 4, /did you mean `R4`/],
  ["[R3, R4]", "[R3, R3]", "repeated-register", 4, /`R3` is listed twice/],
  ["R1: 4", "R1: 0", "bad-kernel-table", 1, /`R1` must be at least 1/],
  ["patterns: 20", "patterns: 2.5", "bad-kernel-table", 3, /whole number/],
  ["drivers: [R5]", "driver: [R5]", "bad-kernel-table", 3, /did you mean `drivers`/],
  ["R1: 4", "R1: 9999999", "table-too-large", 1, /more than can be scheduled/],
  ["kernels:", "chains: [[R1, R2], [R3]]\nkernels:", "bad-chains", 2, /no chain holds R4, R5/],
  ["kernels:", "chains: [[]]\nkernels:", "bad-chains", 2, /a chain is empty/],
])("a table with %s changed to %j is refused", async (before, after, code, line, message) => {
  await expect(schedule(TABLE.replace(before, after))).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
    location: { line },
  });
});

test("exactly one table is needed", async () => {
  await expect(run("schedule", [])).rejects.toMatchObject({ code: "missing-file" });
  const two = ["a.yaml", "b.yaml"].map((name) => fileWith(name, TABLE));
  await expect(run("schedule", two)).rejects.toMatchObject({ code: "too-many-files" });
});

describe("routing constraints, on Narayanan's example of one chain", () => {
  const routed = (routing) => `registers: { R1: 8, R2: 4, R3: 2, R4: 4, R5: 2 }
kernels:
  K1: { patterns: 50, drivers: [R1, R3], receivers: [R4] }
  K2: { patterns: 300, drivers: [R2], receivers: [R3, R5] }
routing: ${routing}`;
  const inRow = (order, maxHop) =>
    `{ places: { ${order.map((name, x) => `${name}: [${x}, 0]`).join(", ")} }, maxHop: ${maxHop} }`;

  // The thesis has 2,218 cycles for the best order, 4,014 for R1 to R5, and 6,320 with R5 first.
  test.each([
    ["{ adjacent: [[R2, R1], [R3, R5]] }", 2218],
    ["{ before: [[R1, R2, R3, R4, R5]] }", 4014],
    ["{ before: [[R5, R1], [R5, R2], [R5, R3], [R5, R4]] }", 6320],
    [inRow(["R5", "R4", "R3", "R2", "R1"], 1), 4014],
    [inRow(["R5", "R4", "R3", "R2", "R1"], 3), 2218],
  ])("%s takes %i cycles", async (routing, testCycles) => {
    const done = await schedule(routed(routing), { tradeOffs: true, effort: "low" });
    expect(done.result.metrics).toMatchObject({ testCycles, scheduleOptimal: 1 });
    expect(cyclesOfFile(done)).toBe(testCycles);
  });

  test.each([
    ["{ before: [[R1, R2], [R2, R1]] }", "impossible-routing", /is not before/],
    [inRow(["R1", "R2", "R3", "R4", "R5"], 0.5), "impossible-routing", /longer than `maxHop`/],
    ["{ adjacent: [[R1, R3]] }\nchains: [[R1, R2, R3, R4, R5]]", "impossible-routing", /right/],
    ["{ before: [[R1, R6]] }", "unknown-register", /R6/],
    ["{ maxHop: 3 }", "bad-routing", /go together/],
    [inRow(["R1", "R2"], 3), "bad-routing", /no place for R3/],
  ])("%s is refused", async (routing, code, message) => {
    await expect(schedule(routed(routing), { effort: "low" })).rejects.toMatchObject({
      code,
      status: 2,
      message: expect.stringMatching(message),
    });
  });
});
