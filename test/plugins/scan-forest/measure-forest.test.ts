import { fileWith } from "../../support/environment.js";
import { run } from "../../support/run.js";

/** Flip-flop i takes the exclusive or of the two before it; the first two take the inputs. */
const FLIP_FLOPS = Array.from({ length: 9 }, (_, at) => `q${at}`);
const SIGNALS = ["a", "b", ...FLIP_FLOPS];
const DESIGN = fileWith(
  "ladder.bench",
  [
    "INPUT(a)\nINPUT(b)\nOUTPUT(q8)",
    ...FLIP_FLOPS.map(
      (name, at) => `${name} = DFF(d${at})\nd${at} = XOR(${SIGNALS[at]}, ${SIGNALS[at + 1]})`,
    ),
  ].join("\n"),
);

/** Runs vectors.txt on the paths of chains.json: the bits on scan pins, and each pattern's toggles. */
function counted({ read }) {
  const parents = new Map(
    JSON.parse(read("chains.json")).chains.flatMap(({ scanIn, cells }) => {
      const names = [scanIn, ...cells.map(({ instance }) => instance.replace("_reg", ""))];
      return names.slice(1).map((name, at) => [name, names[at]]);
    }),
  );
  const [, inputs, , outputs, ...rows] = read("vectors.txt")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(" "));
  const onScanPins = (names, values) =>
    names.slice(1).filter((name, at) => /^scan_(in|out)/.test(name) && values[at] !== "X").length;
  const history = [];
  let [state, bits] = [{}, 0];
  for (const [values, pulse, expected, repeat = "*1"] of rows) {
    for (let left = Number(repeat.slice(1)); left > 0 && pulse === "1"; left--) {
      const now = {
        ...state,
        ...Object.fromEntries(inputs.slice(1).map((name, at) => [name, +values[at]])),
      };
      const next = FLIP_FLOPS.map((name, at) =>
        now.scan_enable ? now[parents.get(name)] : now[SIGNALS[at]] ^ now[SIGNALS[at + 1]],
      );
      const toggles = FLIP_FLOPS.filter((name, at) => state[name] + next[at] === 1).length;
      history.push({ toggles, captures: !now.scan_enable });
      if (now.scan_enable) bits += onScanPins(inputs, values) + onScanPins(outputs, expected);
      state = Object.fromEntries(FLIP_FLOPS.map((name, at) => [name, next[at]]));
    }
  }
  const depthOf = (name) => (parents.has(name) ? 1 + depthOf(parents.get(name)) : 0);
  const levels = Math.max(...FLIP_FLOPS.map(depthOf));
  const toggles = history.flatMap(({ captures }, at) =>
    captures ? history.slice(at - levels, at + 1).reduce((sum, each) => sum + each.toggles, 0) : [],
  );
  return {
    bits,
    mean: toggles.reduce((a, b) => a + b) / toggles.length,
    peak: Math.max(...toggles),
  };
}

let forest;
beforeAll(async () => (forest = await run("scan-forest", [DESIGN], { scanInputs: 2 })));

test("time and data follow the formulas of Xiang and others", () => {
  const { patterns, levels, baselinePatterns, ...metrics } = forest.result.metrics;
  expect(metrics.testCycles - metrics.chainTestCycles).toBe(patterns * (levels + 1) + levels);
  expect(metrics.stimulusBits).toBe(patterns * (2 * levels + 2));
  expect(metrics.baselineStimulusBits).toBe(baselinePatterns * (FLIP_FLOPS.length + 2));
});

test("data and toggles are those of the written program", () => {
  const { bits, mean, peak } = counted(forest);
  const { metrics } = forest.result;
  expect(metrics).toMatchObject({ testDataBits: bits, peakTogglesPerPattern: peak });
  expect(metrics.togglesPerPattern).toBeCloseTo(mean, 1);
});

test("the baseline's are those of `scan` on one chain", async () => {
  const { bits, mean, peak } = counted(await run("scan", [DESIGN], { chains: 1 }));
  const { metrics } = forest.result;
  expect(metrics).toMatchObject({
    baselineTestDataBits: bits,
    baselinePeakTogglesPerPattern: peak,
  });
  expect(metrics.baselineTogglesPerPattern).toBeCloseTo(mean, 1);
});
