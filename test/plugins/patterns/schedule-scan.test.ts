import { expandProgram } from "../../../core/model/program.js";
import { Z } from "../../../core/model/logic.js";
import { scan, statusOf } from "../../support/small-design.js";

const THREE =
  "input ck d r; output q; keepclear a ck d r k; keep b ck k m; differ x k m n; keep c ck n q";

/** Every cycle as its purpose, and the value or pulse of each input and clock by name. */
function cyclesOf({ artifacts: { program } }) {
  return Array.from(expandProgram(program), ({ inputs, pulses, step }) => ({
    purpose: step.purpose ?? "shift",
    ...Object.fromEntries(program.inputs.map((port, pin) => [port, inputs[pin]])),
    ...Object.fromEntries(program.clocks.map(({ port }, pin) => [port, pulses[pin]])),
  }));
}

const capturesOf = (outcome) => cyclesOf(outcome).filter(({ purpose }) => purpose === "capture");

test.each([
  [{}, 1],
  [{ chains: 2 }, 1],
  [{ faultModel: "transition" }, 2],
  [{ faultModel: "transition", launch: "shift" }, 2],
])("the program with %j is as long as the textbook says", async (params, pulses) => {
  const outcome = await scan(THREE, params);
  const { patterns, longestChain, testCycles, chainTestCycles } = outcome.result.metrics;
  expect(testCycles - chainTestCycles).toBe(patterns * (longestChain + pulses) + longestChain);
  expect(cyclesOf(outcome)).toHaveLength(testCycles);
});

test("a reset is inactive during shift, and is tested in capture", async () => {
  const outcome = await scan(THREE);
  const shifts = cyclesOf(outcome).filter(({ purpose }) => purpose === "shift");
  expect(shifts.every((cycle) => cycle.r === 1 && cycle.scan_enable === 1)).toBe(true);
  expect(statusOf(outcome, "a/live")).toEqual(["implied", "detected"]);
});

test("a reset that could glitch as the ports change is not relied on", async () => {
  // Shift holds `r` at 1 and `s` at 0. Going to the opposite passes through both at 0, which clears.
  const { artifacts } =
    await scan(`input ck d r s; output q p; either o r s n; keepclear f ck d n q;
    flip i r m; both a m s p`);
  const { inputs, outputs, patterns } = artifacts.patterns;
  const column = (columns, name) => columns.findIndex((each) => each.name === name);
  const risky = patterns.filter(
    (pattern) => !pattern.inputs[column(inputs, "r")] && pattern.inputs[column(inputs, "s")],
  );
  const loaded = risky.map((pattern) => pattern.inputs[column(inputs, "f")]);
  expect(risky.length).toBeGreaterThan(0);
  expect(risky.map((pattern) => pattern.outputs[column(outputs, "q")])).toEqual(
    loaded.map((bit) => (bit ? 2 : 0)),
  );
});

test("without patterns the program is the chain test", async () => {
  const { metrics } = (await scan(THREE, { atpg: false })).result;
  expect(metrics.testCycles).toBe(metrics.chainTestCycles);
  expect(metrics.verifiedCycles).toBe(metrics.testCycles);
});

test("a design without flip-flops is tested without a clock", async () => {
  const { result, artifacts } = await scan("input a b c; output q; tangle t a b c q");
  expect(artifacts.program.clocks).toEqual([]);
  expect(result.metrics).toMatchObject({ testCoverage: 100, testCycles: result.metrics.patterns });
  expect(artifacts.program.inputs).toEqual(["a", "b", "c"]);
});

test.each([
  ["data", "keep a ca d n; keep b cb n q", false],
  ["a clock gate's enable", "keep a ca d n; valve v cb n 1'b0 c; keep b c d q", false],
  ["a latch's enable", "keep a ca d p; doorlow l ca d n; keepfall b cb n q", false],
  ["nothing", "keep a ca d p; keep b cb d q", true],
])("two clocks that share %s pulse together in capture: %#", async (_, body, together) => {
  const captures = capturesOf(await scan(`input ca cb d; output q; ${body}`));
  expect(captures.some(({ ca, cb }) => ca && cb)).toBe(together);
  expect(captures.some(({ cb }) => cb)).toBe(true);
});

test("no capture sets two drivers against each other, the tester included", async () => {
  const outcome = await scan(`input ck a b ea eb ep; inout pad; output q r;
    talk x a ea n; talk y b eb n; keep f ck n q; talk z a ep pad; same i pad r`);
  const captures = capturesOf(outcome);
  expect(captures.filter(({ a, b, ea, eb }) => ea && eb && a !== b)).toEqual([]);
  expect(captures.filter(({ a, ep, pad }) => ep && pad !== Z && pad !== a)).toEqual([]);
  expect(cyclesOf(outcome).filter(({ purpose, pad }) => purpose === "shift" && pad !== Z)).toEqual(
    [],
  );
  for (const pin of ["x/a", "y/a", "z/a"])
    expect(statusOf(outcome, pin)).toEqual(["detected", "detected"]);
});

test("a bus that is always contested leaves no pattern, and a warning", async () => {
  const { result } = await scan("input a; output q; talk x a 1'b1 q; whisper y a 1'b0 q");
  expect(result.metrics).toMatchObject({ patterns: 0, detected: 0 });
  expect(result.warnings.join()).toContain("no patterns");
});

test("a latch passes faults while a pattern holds it open, and a loop is unknown", async () => {
  const outcome = await scan(`input ck d e; output q r; door l e d n; keep f ck n q;
    both a d m k; either b k e m; keep g ck m r`);
  expect(statusOf(outcome, "l/x")).toEqual(["detected", "detected"]);
  expect(statusOf(outcome, "l/tick")).toEqual(["blocked", "blocked"]);
  expect(statusOf(outcome, "a/b")).toEqual(["blocked", "blocked"]);
});

test("a fault that closes a latch held open is not seen through that latch", async () => {
  const outcome = await scan(
    "input ck d on; output q; both a d on n; door l on n m; keep f ck m q",
    { hold: "on=1" },
  );
  expect(statusOf(outcome, "on")[0]).toBe("blocked");
});

test("redundant logic is untestable, and logic behind a held pin is only blocked", async () => {
  const outcome = await scan(
    "input a b h; output q r; both x a b n; either y a n q; both z b h r",
    { hold: "h=0" },
  );
  expect(statusOf(outcome, "x/o")).toEqual(["untestable", "detected"]);
  expect(statusOf(outcome, "z/a")).toEqual(["blocked", "blocked"]);
  const { faults, detected, implied, untestable, blocked, aborted } = outcome.result.metrics;
  // Five ports and nine pins.
  expect([faults, detected + implied + untestable + blocked + aborted]).toEqual([28, 28]);
});
