import { instancesOf } from "../../../plugins/self-test/model/data-path.js";
import { portOf } from "../../../core/model/ports.js";
import { firstPatternClock } from "../../../plugins/self-test/model/self-test.js";
import { patternsOf } from "../../../plugins/self-test/plan-self-test/seeds.js";
import { randomDataPath } from "../../support/data-paths.js";
import { fileWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import {
  bist,
  fieldProgram,
  QUICK,
  SMALLEST,
  verdictWithUnknownInputs,
  watch,
} from "../../support/self-test.js";
import { failureOf, smallDesign, statusOf } from "../../support/small-design.js";

/** `a` reaches the output two clocks later than `c`, and `b` one. */
const SKEWED = `input a b c; output o; ra = keep a; rb = keep b; rc = keep c;
  x = not ra; rx = keep x; y = xor rx rb; ry = keep y; z = xor ry rc; o = keep z`;

/** For each test with gates: a reader of what its kernel's pins see, by port and clock of its group. */
function kernelInputs(artifacts) {
  const { plan } = artifacts.selfTest;
  const { netlist: original, cells } = plan.dataPath;
  const watched = [];
  const tests = plan.groups.flatMap((group) =>
    group.tests.flatMap(({ embedding, patterns }) => {
      const kernel = plan.design.partition.kernels[embedding.kernel];
      const pins = kernel.cells
        .flatMap((cell) => instancesOf(cells[cell]))
        .flatMap((instance) =>
          Array.from(
            { length: original.pinStart[instance + 1] - original.pinStart[instance] },
            (_, at) => original.pinStart[instance] + at,
          ),
        );
      const columnOf = (net) =>
        watched.push(artifacts.netlist.pinNet[pins.find((pin) => original.pinNet[pin] === net)]) -
        1;
      if (pins.length === 0) return [];
      const columns = kernel.inputs.map(({ nets }) => nets.map(columnOf));
      const first = plan.segments[group.firstSegment].start + firstPatternClock(plan, embedding);
      const wordAt = (pattern, port) => {
        const row = rows[first + pattern * embedding.latency + kernel.inputs[port].level];
        return columns[port].map((column) => row[column]).join("");
      };
      return { group, embedding, patterns, kernel, wordAt };
    }),
  );
  const rows = watch(artifacts, watched);
  return tests;
}

test("kernels get the very patterns by which their tests were measured", async () => {
  const seen = new Set();
  for (const seed of [2, 6, 11, 17, 21, 35, 54, 88]) {
    const method = ["bibs", "bilbo", "cbilbo", "ka"][seed % 4];
    const keep = seed === 88 ? ["o0"] : [];
    const { artifacts } = await bist(randomDataPath(seed), {
      ...SMALLEST,
      method,
      keep,
      grade: false,
      verify: "none",
    });
    for (const { group, embedding, patterns, kernel, wordAt } of kernelInputs(artifacts)) {
      const planned = patternsOf(embedding, group.generators, artifacts.selfTest.plan, patterns);
      const indexes = [...Array(patterns).keys()];
      expect(
        indexes.map((index) => kernel.inputs.map((_, port) => wordAt(index, port)).join("")),
      ).toEqual(indexes.map((index) => planned(index).join("")));
      if (embedding.latency > 1) seen.add("latency");
      if (embedding.paths.some(({ registers }) => registers.length > 0)) seen.add("register");
    }
  }
  expect([...seen].sort()).toEqual(["latency", "register"]);
});

test.each([
  { strategy: "functionally-exhaustive" },
  { strategy: "functionally-pseudo-exhaustive", generator: "plain" },
  { strategy: "pseudo-exhaustive", generator: "reconfigurable" },
  { generator: "counter" },
])("%j gives a skewed kernel all 64 patterns", async (params) => {
  const { artifacts } = await bist(SKEWED, { ...params, grade: false }, 2);
  const [{ patterns, wordAt }] = kernelInputs(artifacts);
  const words = Array.from({ length: patterns }, (_, index) =>
    [0, 1, 2].map((port) => wordAt(index, port)).join(""),
  );
  expect(new Set(words.filter((word) => /^[01]{6}$/.test(word))).size).toBe(64);
});

test("the signature is that of a model made from self-test.json alone", async () => {
  const { controller, groups, segments } = (await bist(SKEWED, { patterns: 200, grade: false }))
    .plan;
  const [{ generators, analysers, signature }] = groups;
  const [[generator], [analyser]] = [generators, analysers];
  const parity = (row, taps) => taps.reduce((sum, tap) => sum ^ row[tap], 0);
  const feedback = (row, { polynomial }) =>
    parity(
      row,
      [...polynomial.matchAll(/x\^?(\d*)/g)].map(([, power]) => (power || 1) - 1),
    );
  let counter = [...controller.counter.start].map(Number);
  let [stages, stored] = [generator.stages.map(() => 0), analyser.stages.map(() => 0)];
  let [rx, ry] = [[], []];
  for (let clock = 0; clock < segments[0].clocks - 1; clock++) {
    const word = (name) =>
      [0, 1, 2, 3].map(
        (bit) =>
          stages[generator.stages.findIndex((each) => each.split(" ").includes(`${name}[${bit}]`))],
      );
    const z = word("rc").map((value, bit) => value ^ ry[bit]);
    ry = word("rb").map((value, bit) => value ^ rx[bit]);
    rx = word("ra").map((value) => value ^ 1);
    const compresses = clock >= controller.seedClocks + controller.flushClocks;
    const shifted = [feedback(stored, analyser), ...stored];
    stored = analyser.stages.map(
      (name, at) => (name.startsWith("o[") ? z[name[2]] : 0) ^ (compresses ? shifted[at] : 0),
    );
    const entering =
      clock < controller.seedClocks
        ? parity(counter, generator.seedTaps)
        : feedback(stages, generator);
    stages = [entering, ...stages.slice(0, -1)];
    counter = [feedback(counter, controller.counter), ...counter.slice(0, -1)];
  }
  expect(signature).toBe(stored.join(""));
  expect(signature).toMatch(/^(?=.*0)(?=.*1)[01]{16}$/);
});

test("`pass` is 0 before the start, both pins stay up after the end, and the test can be repeated", async () => {
  const outcome = await bist(SKEWED, { shiftOut: true });
  const { netlist } = outcome.artifacts;
  const program = fieldProgram(outcome.artifacts.program);
  const steps = [...program.steps, { ...program.steps.at(-1), repeat: 300 }, ...program.steps];
  const pins = ["bist_done", "bist_pass"].map((name) => portOf(netlist, name).net);
  const rows = watch({ netlist, program: { ...program, steps } }, pins);
  expect(rows.map((row) => row.join("")).join(" ")).toMatch(/^(01 )+(11 ){301}(01 )+11$/);
  expect(statusOf(outcome, "bist_pass")).toEqual(["detected", "detected"]);
  const out = program.outputs.indexOf("bist_out");
  const shifted = program.steps.map(({ expected }) => expected[out]).filter((value) => value < 2);
  expect(shifted.reverse().join("")).toBe(outcome.plan.groups[0].signature);
});

test("coverage counts the faults that a short signature loses", async () => {
  const text = "input a b; output o; x = mix a b; y = mix x b; z = mix y a; o = keep z";
  const coverageWith = async (signatureBits) =>
    (await bist(text, { signatureBits, coverage: 100, verify: "faults" }, 3)).metrics
      .functionalCoverage;
  expect(await coverageWith(16)).toBe(100);
  expect(await coverageWith(2)).toBeLessThan(97);
});

test("a complete test does not cancel in a signature register with the generator's period", async () => {
  const text = "input a b; output o; x = mix a b; y = mix x b; o = keep y";
  const params = { strategy: "exhaustive", maxPatterns: 1023, signatureBits: 10 };
  const { plan, metrics } = await bist(text, params, 5);
  const [{ generators, analysers }] = plan.groups;
  expect([generators[0].stages.length, analysers[0].stages.length]).toEqual([10, 11]);
  expect(metrics.functionalCoverage).toBe(100);
});

describe("a gate of nine inputs", () => {
  const inputs = [..."abcdefghi"];
  const ofTestLogic = expect.stringMatching(/^the coverage is low/);
  const slowerThanScan = expect.stringMatching(/^this is worse than plain scan/);
  const resultOf = async (gate, params) => {
    const ports = inputs.map((name) => `INPUT(${name})\n`).join("");
    const design = fileWith("wide.bench", `${ports}OUTPUT(y)\ny = ${gate}(${inputs.join(", ")})`);
    return (await run("bist", [design], { strategy: "exhaustive", ...params })).result;
  };

  test.each([
    ["AND", 2 ** 9 - 1],
    ["NOR", 2 ** 10 - 1],
  ])("gets all zeros only if it needs them: %s takes %i patterns", async (gate, patterns) => {
    const { metrics, warnings } = await resultOf(gate);
    expect([metrics.patterns, metrics.functionalCoverage, warnings]).toEqual([
      patterns,
      100,
      [slowerThanScan, ofTestLogic],
    ]);
  });

  test("is not credited with that pattern if `maxPatterns` has no room for it", async () => {
    const { metrics, warnings } = await resultOf("NOR", { maxPatterns: 511 });
    expect(metrics.functionalCoverage).toBe(50);
    expect(warnings).toEqual([
      expect.stringMatching(/complete test misses .*50\.00%/),
      expect.stringMatching(/^no mismatch can be forced/),
      slowerThanScan,
      ofTestLogic,
    ]);
  });
});

test("a stuck generator bit, whose error shifts along the word, does not cancel in the signature", async () => {
  const text = `input a b; output o; ra = keep a; rb = keep b; w = mix r0 ra; x = mix w rb;
    r0 = keepbar r1; r1 = keep x; y = xor r0 r2; z = mix r0 y; r2 = keep z; o = not r2`;
  const { metrics } = await bist(text, { method: "bilbo", weights: ["time=0"] });
  expect(metrics.functionalCoverage).toBe(100);
});

test("a register that lengthens a signature takes no data, which would come from that signature", async () => {
  const text = `input a b; output o; ra = keep a; rb = keep b;
    x = mix ra rb; y = mix x rb; z = mix y ra; rz = keep z; w = not rz; o = keep w`;
  const { plan, metrics, artifacts } = await bist(text, { method: "bilbo", coverage: 100 }, 8);
  expect(plan.groups[0].analysers[0].stages.slice(7, 9)).toEqual(["rz[7]", "o[0]"]);
  const nets = [...Array(8).keys()].map((bit) => portOf(artifacts.netlist, `o[${bit}]`).net);
  const { start, clocks } = plan.segments[1];
  const rows = watch(artifacts, nets).slice(start + clocks - 16, start + clocks);
  expect(rows.slice(1).map((row) => row.slice(1))).toEqual(
    rows.slice(0, -1).map((row) => row.slice(0, -1)),
  );
  expect(rows.flat()).toContain(1);
  expect(metrics.functionalCoverage).toBe(100);
});

describe("unknown values", () => {
  const TAIL = "differ sum n a m; keep last clock m out";
  const runOn = (source, params = {}) =>
    run("bist", smallDesign(`input clock a b c; output out; ${source}; ${TAIL}`), {
      ...QUICK,
      verify: "faults",
      ...params,
    });

  test.each(
    [
      ["a black box", "vault box clock b c n spare"],
      ["a latch", "door hold b c n"],
      ["a bus", "talk one a b n; whisper two b c n"],
      ["an undriven net", "both gate b floating n"],
      ["a clock used as data", "both gate clock b n"],
      ["a flip-flop on a clock from logic", "keep first clock b slow; keep second slow c n"],
      ["a reset from logic", "keep first clock b live; keepclear second clock c live n"],
      ["an excluded flip-flop", "keep apart clock b n", { exclude: ["apart"] }],
    ].map(([name, source, params]) => ({ name, source, params })),
  )("from $name are blocked", async ({ source, params }) => {
    const outcome = await runOn(source, params);
    expect(verdictWithUnknownInputs(outcome.artifacts)).toEqual([1, 1]);
    for (const pin of ["sum/a", "sum/b"])
      expect(statusOf(outcome, pin)).toEqual(["detected", "detected"]);
  });

  test.each([
    ["the loop through", "notboth set b back n; notboth reset c n back", {}],
    ["the open pin gate/b", "both gate b /*open*/ n", {}],
    ["the kept register state", "keep state clock n n", { method: "bilbo", keep: ["state"] }],
  ])("from %s are refused by name", async (name, source, params) => {
    const { code, message } = await failureOf(runOn(source, params));
    expect(code).toBe("unknown-in-signature");
    expect(message).toContain(`, from ${name}`);
  });
});
