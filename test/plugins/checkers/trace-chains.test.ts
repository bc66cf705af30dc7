import { run } from "../../support/run.js";
import { chainNames, smallDesign, statusOf } from "../../support/small-design.js";

const atpg = (text, params = {}) => run("atpg", smallDesign(text), { verify: "faults", ...params });
const PORTS = "input ck d e si se; output q so";
/** `g` has the given cell and controls, and loads the AND of `f` and `d`. */
const chainWith = (second) =>
  `${PORTS}; hop f ck d si se n; both a n d x; ${second}; differ b so e q; same w n p; output p`;

test("follows a chain through inverters and inverted pins, whatever the ports are called", async () => {
  const outcome = await atpg(`${PORTS}; flip s se off; hop f ck d si se n; flip i n m;
    hopbar g ck n m off k; differ x k e q; hop h ck q k se so`);
  const [chain] = JSON.parse(outcome.read("chains.json")).chains;
  expect(chain).toMatchObject({ scanIn: "si", scanOut: "so" });
  expect(chain.cells.map(({ instance, inverted }) => [instance, inverted])).toEqual([
    ["f", false],
    ["g", false],
    ["h", true],
  ]);
  expect(outcome.result.metrics.testCoverage).toBe(100);
});

test("a flip-flop beside the chains is unknown, and is said to be", async () => {
  const outcome = await atpg(`${PORTS}; hop f ck d si se so; keep g ck e n; both a n d q`);
  expect(chainNames(outcome)).toEqual([["f"]]);
  expect(outcome.result.warnings.join()).toContain("on no chain");
  expect(statusOf(outcome, "g/o")).toEqual(["blocked", "blocked"]);
});

test("without chains, flip-flops count as pins and there is no program", async () => {
  const { result } = await atpg("input ck d; output q; both a d q n; keep f ck n q");
  expect(result.files).toContain("patterns.txt");
  expect(result.files).not.toContain("vectors.txt");
});

// `atpg` cannot repair, so each of these must become an unknown value, or the patterns fail.
test.each([
  ["a gate without a latch", "either o n se on; both c ck on t; hop g t x n se so"],
  [
    "a gate whose latch opens with the clock",
    "door l ck e k; either o k se on; both c ck on t; hop g t x n se so",
  ],
  ["a gate that rests high", "neither o n se off; either c ck off t; hop g t x n se so"],
  ["a clock that capture inverts", "flip i ck b; pick m se ck b t; hop g t x n se so"],
  ["a reset that only shift holds off", "either o n se r; hopclear g ck x r n se so"],
  ["a reset that the clock reaches", "notboth o ck e r; hopclear g ck x r n se so"],
])("patterns stay right with %s", async (_, second) => {
  for (const params of [{}, { faultModel: "transition" }]) {
    const outcome = await atpg(chainWith(second), params);
    expect(chainNames(outcome)).toEqual([["f", "g"]]);
    expect(outcome.result.metrics.verifiedFaults).toBeGreaterThan(0);
  }
});

test("a fault on a clock that only capture uses is not counted as detected", async () => {
  const outcome = await atpg(chainWith("input fast; pick m se ck fast t; hop g t x n se so"));
  expect(statusOf(outcome, "m/a")).toEqual(["blocked", "blocked"]);
  expect(statusOf(outcome, "m/b")).toEqual(["implied", "implied"]);
});

test("warns when scan cells form no chain, and so count as pins", async () => {
  const { result } = await atpg("input ck d si se; output so; hop f ck d si se so", {
    hold: "si=0",
  });
  expect(result.warnings.join()).toContain("1 scan cell but no chain");
});
