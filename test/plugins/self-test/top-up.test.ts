import { cellOf } from "../../../core/model/netlist.js";
import { buildCycleModel } from "../../../core/circuit/cycle-model.js";
import { architectureIn } from "../../../core/model/modes.js";
import { describeSite, IMPLIED, siteOf } from "../../../core/model/faults.js";
import { portOf } from "../../../core/model/ports.js";
import { firstDetectingSteps } from "../../../core/simulation/sequential/first-detections.js";
import { run } from "../../support/run.js";
import { bist, fieldProgram, QUICK, watch } from "../../support/self-test.js";
import { smallDesign, statusOf } from "../../support/small-design.js";

const TEXT = `input a b; output o; ra = keep a; rb = keep b; x = mix ra rb; rx = keep x;
  y = mix rx rx; o = keep y`;
const BOTH = ["detected", "detected"];

let topped, plain;
beforeAll(async () => {
  topped = await bist(TEXT, { verify: "faults" }, 8);
  plain = await bist(TEXT, { topUp: false }, 8);
});

test("a tester detects a verdict that is stuck at a pass, and stuck ports", () => {
  const verdict = (outcome) =>
    outcome.read("faults.tsv").match(/^test_pass\t\w+\toutput\t1\t(\w+)/m)[1];
  expect([verdict(plain), verdict(topped)]).toEqual(["aborted", "detected"]);
  for (const port of ["a[0]", "o[7]", "test_mode"]) {
    expect(statusOf(topped, port)).toEqual(BOTH);
    expect(statusOf(plain, port)).not.toEqual(BOTH);
  }
  expect(topped.metrics.testCoverage).toBeGreaterThan(plain.metrics.testCoverage + 10);
  expect(topped.metrics.verifiedFaults).toBe(topped.metrics.collapsedDetected);
});

test("the chip's own test stays as it is, and takes no credit from the tester", () => {
  const { metrics, read } = topped;
  expect(read("modes/self-test/vectors.txt")).toBe(plain.read("vectors.txt"));
  expect(topped.plan).toEqual(plain.plan);
  expect(metrics.selfTestCycles).toBe(plain.metrics.testCycles);
  expect(metrics.testCycles - metrics.chainTestCycles).toBe(metrics.selfTestCycles);
  expect(plain.metrics.selfTestCoverage).toBe(plain.metrics.testCoverage);
  // The gates that serve the top-up are among those that the chip cannot test.
  expect(metrics.selfTestCoverage).toBeLessThan(plain.metrics.testCoverage);
  expect(metrics.functionalCoverage).toBe(plain.metrics.functionalCoverage);
});

describe("in the field", () => {
  /** `done` and `pass` after the self-test's steps, each changed by `edit`. */
  function verdictOf(edit) {
    const { netlist } = topped.artifacts;
    const program = fieldProgram(topped.artifacts.program);
    const set = (step, testMode, start) => ({
      ...step,
      inputs: step.inputs
        .with(program.inputs.indexOf("test_mode"), testMode)
        .with(program.inputs.indexOf("bist_start"), start),
    });
    const pins = ["bist_done", "bist_pass"].map((name) => portOf(netlist, name).net);
    const steps = edit(program.steps, set);
    return watch({ netlist, program: { ...program, steps, modes: undefined } }, pins).at(-1);
  }

  test("`test_mode` starts the test where `start` is tied high", () => {
    const tied = ([, reset, ...rest], set) => [{ ...set(reset, 0, 1), repeat: 2 }, ...rest];
    expect(verdictOf(tied)).toEqual([1, 1]);
  });

  test("a stray clock outside test mode fails the test", () => {
    const stray = ([settle, reset, ...rest], set) => [
      ...[settle, reset, { ...rest[0], repeat: 8 }, set(reset, 0, 1)],
      ...rest,
    ];
    expect(verdictOf(stray)).toEqual([1, 0]);
  });
});

test("each implied fault is a clock pin that fails the chip, whichever way it powers up", async () => {
  const { netlist, faults, program, architecture, modes } = topped.artifacts;
  const implied = [...faults.status.keys()].filter((fault) => faults.status[fault] === IMPLIED);
  for (const fault of implied) {
    const { instance, pin } = describeSite(netlist, siteOf(faults, fault));
    expect(pin).toBe(cellOf(netlist, instance).states[0].clock.name);
  }
  expect(implied.length).toBeGreaterThan(2 * 32);
  const model = buildCycleModel(netlist, architectureIn(architecture, modes.at(-1)).protocol);
  const classes = [...new Set(implied.map((fault) => faults.faultClass[fault]))];
  for (const powerUp of [0, 1]) {
    const first = await firstDetectingSteps(model, program.steps, classes, async () => {}, powerUp);
    expect(classes.filter((each) => first[each] < 0)).toEqual([]);
  }
});

test("a clock pin is not implied where the flip-flop's own faults go unseen", async () => {
  const rows = plain.read("faults.tsv").match(/^test_pass\t.*/gm);
  expect(rows.filter((row) => row.endsWith("implied"))).toEqual([]);
  expect(topped.read("faults.tsv").match(/^test_pass\t.*\timplied/gm)).toHaveLength(2);
});

test.each([
  ["a black box", "vault box clock b c n spare", undefined, {}],
  [
    "a clock from logic",
    "keep first clock b slow; keep second slow c n",
    /^no mismatch can be forced/,
    { test_mode: 0 },
  ],
  ["a bus", "talk one a b n; whisper two b c n", /^there is no top-up/, undefined],
])("with %s, the top-up does what is safe, and says what is not", async (_, source, said, held) => {
  const text = `input clock a b c; output out; ${source}; differ sum n a m; keep last clock m out`;
  const { result, artifacts } = await run("bist", smallDesign(text), {
    ...QUICK,
    verify: "faults",
  });
  const warnings = result.warnings.filter((each) => /mismatch|top-up/.test(each));
  expect(warnings).toEqual(said ? [expect.stringMatching(said)] : []);
  expect(artifacts.modes.find(({ name }) => name === "top-up")?.held).toEqual(held);
});
