import { join } from "node:path";
import { instanceText, libertyText } from "../../support/odd-library.js";
import { run } from "../../support/run.js";
import {
  chainNames,
  failureOf,
  filesWith,
  scan,
  smallDesign,
  statusOf,
} from "../../support/small-design.js";

const atpg = (text, params = {}) => run("atpg", smallDesign(text), { verify: "faults", ...params });
const LOGIC = "input ck si se a; output so; notboth x a so d0; differ y a q0 d1; neither z q1 a d2";

/** Three scan cells in a row; `changes` gives some of them another clock, scan input or enable. */
function chain(changes = {}) {
  const cells = [
    ["f", "si", "q0"],
    ["g", "q0", "q1"],
    ["h", "q1", "so"],
  ].map(([name, feed, out], at) => {
    const pins = { tick: "ck", feed, go: "se", ...changes[name] };
    return `hop ${name} ${pins.tick} d${at} ${pins.feed} ${pins.go} ${out}`;
  });
  return [LOGIC, ...cells].join("; ");
}

const all = (pins) => ({ f: pins, g: pins, h: pins });

test.each([
  [
    "a clock that idles high",
    `flip i ck b; ${chain({ h: { tick: "b" } })}`,
    "ck high between pulses",
  ],
  [
    "a test mode that is low",
    `input m; pick p m q0 ck t; ${chain({ h: { tick: "t" } })}`,
    "m held at 0",
  ],
  [
    "two mode pins",
    `input m n; both o m n on; pick p on ck q0 t; ${chain({ h: { tick: "t" } })}`,
    "m held at 1, n held at 1",
  ],
  [
    "an enable that the test mode gates",
    `input m; both o m se on; pick p m ck q0 t; ${chain({ ...all({ go: "on" }), h: { go: "on", tick: "t" } })}`,
    "m held at 1, se at 1 as a scan enable",
  ],
])("traces a chain with %s, and says so", async (_, text, assumed) => {
  const outcome = await atpg(text);
  expect(outcome.result.metrics.longestChain).toBe(3);
  expect(outcome.result.warnings).toContain(`the design's own chains shift with ${assumed}.`);
});

test.each([
  [chain({ g: { feed: "1'b0" } }), "at g: its scan input is always 0"],
  [chain({ g: { feed: "open" } }), "at g: nothing drives its scan input"],
  [`differ mix si a m; ${chain({ f: { feed: "m" } })}`, "at f: its scan input comes from mix"],
  [
    `keep half ck a t; ${chain({ g: { tick: "t" } })}`,
    "at g: it cannot shift, since half drives a clock",
  ],
  [`door l ck q1 k; ${chain({ h: { feed: "k" } })}`, "at h: the latch l before it is shut"],
  [chain({ g: { go: "1'b0" } }), "at h: its scan input comes from g, which no scan enable"],
  [chain({ f: { feed: "so" } }), "it is on a ring"],
  [`${chain().replace("output so", "output o")}; both fold so q0 o`, "at h: it leads to no output"],
])("refuses a broken chain, and names the place: %#", async (text, place) => {
  const error = await failureOf(atpg(text));
  expect(error).toMatchObject({ code: "broken-chain", status: 2 });
  expect(error.message).toContain(place);
});

test("a latch that is shut between pulses does not lead a chain to another output", async () => {
  const outcome = await atpg(`${chain()}; output late; door l ck so late`);
  expect(JSON.parse(outcome.read("chains.json")).chains).toMatchObject([{ scanOut: "so" }]);
});

test("a latch between a rising and a falling edge lets each cell hold a bit", async () => {
  const outcome = await atpg(
    `flip i ck b; doorlow l ck q1 k; ${chain({ h: { tick: "b", feed: "k" } })}`,
  );
  expect(outcome.result.metrics.longestChain).toBe(3);
  expect(outcome.result.warnings.join()).not.toContain("high between pulses");
});

test("the cells of a broken chain can be excluded", async () => {
  const { result } = await atpg(chain({ g: { feed: "1'b0" } }), { exclude: "*" });
  expect(result.metrics.chains).toBe(0);
});

test.each([
  ["no latch", "same l q1 k", true],
  ["a latch on the receiving clock", "doorlow l other q1 k", true],
  ["a lockup latch", "doorlow l ck q1 k", false],
])("between two clocks, with %s", async (_, between, warns) => {
  const design = smallDesign(
    `input other; ${between}; ${chain({ h: { tick: "other", feed: "k" } })}`,
  );
  const { result } = await run("check", design);
  expect(result.warnings.some((text) => /from g on ck to h on other/.test(text))).toBe(warns);
});

describe("a scanned block in a parent", () => {
  const MULTIPLEXED = [
    ["pick", "m0", ["shift", "si", "d0", "e0"]],
    ["pick", "m1", ["shift", "q0", "d1", "e1"]],
    ["keep", "f", ["ck", "e0", "q0"]],
    ["keep", "g", ["ck", "e1", "so"]],
  ];
  const SCAN_CELLS = [
    ["hop", "f", ["ck", "d0", "si", "shift", "q0"]],
    ["hop", "g", ["ck", "d1", "q0", "shift", "so"]],
  ];
  const lines = (cells) => cells.map((cell) => instanceText(...cell)).join("\n");
  const parentOf = (cells, ports, pins) =>
    filesWith({
      "odd.lib": libertyText(),
      "top.v": `module block (input ck, a, si, shift, output so);
        ${lines([["notboth", "x", ["a", "so", "d0"]], ["differ", "y", ["a", "q0", "d1"]], ...cells])}
      endmodule
      module top (input ck, a, ${ports} output inner, y);
        block core (.ck(ck), .a(a), .so(inner) ${pins});
        ${lines([
          ["differ", "z", ["inner", "y", "d"]],
          ["keep", "own", ["ck", "d", "y"]],
        ])}
      endmodule`,
    });

  test.each([
    ["scan cells with open pins", SCAN_CELLS, "", ""],
    ["multiplexers with open pins", MULTIPLEXED, "", ""],
    ["multiplexers that are tied off", MULTIPLEXED, "", ", .shift(1'b0), .si(1'b0)"],
    ["multiplexers on ports", MULTIPLEXED, "shift, si,", ", .shift(shift), .si(si)"],
  ])("gets no second multiplexer: %s", async (_, cells, ports, pins) => {
    const { read, result } = await run("scan", parentOf(cells, ports, pins), { verify: "faults" });
    expect(read("netlist.v").match(/^\s*(hop|pick) /gm)).toHaveLength(3);
    expect(result.metrics).toMatchObject({ scanFlipFlops: 3, testCoverage: 100 });
    // `shift` may have a use in normal operation, so the parent's flip-flop does not obey it.
    expect(read("netlist.v")).toMatch(/ own \([^;]*\.go\(scan_enable\)/);
  });
});

test("a shift register with a load input is not taken for a chain", async () => {
  const outcome = await scan(`input ck load a b s; output y;
    pick p load a s d0; pick q load b q0 d1; keep f ck d0 q0; keep g ck d1 y`);
  expect(JSON.parse(outcome.read("chains.json")).chains).toMatchObject([{ scanIn: "scan_in" }]);
});

describe("two-way pins as scan ports", () => {
  const REST =
    "input ck a on; inout p r; output o; both seen y a o; differ x a p d0; notboth z r q0 d1; keep f ck d0 q0; keep g ck d1 y";

  test.each([
    ["three-state drivers", "talk t q0 on p; whisper w y on r", {}],
    [
      "a launch on shift",
      "talk t q0 on p; talk w y on r",
      { faultModel: "transition", launch: "shift" },
    ],
    ["no drivers", "same unused on n", {}],
    ["a driver that is always on", "flip w y r", {}],
  ])("with %s", async (_, drivers, params) => {
    const outcome = await scan(`${REST}; ${drivers}`, { scanIn: "p", scanOut: "r", ...params });
    const [library] = smallDesign(REST);
    const again = await run("atpg", [library, join(outcome.out, "netlist.v")], {
      verify: "faults",
    });
    for (const { read } of [outcome, again])
      expect(JSON.parse(read("chains.json")).chains).toMatchObject([{ scanIn: "p", scanOut: "r" }]);
    expect(chainNames(again)).toEqual([["f", "g"]]);
  });
});

test.each(["both", "either", "notboth"])(
  "a reset that is `%s` of two ports is tested",
  async (gate) => {
    const outcome = await scan(`input ck a one two; output y; ${gate} join one two live;
    differ x a y d; keepclear f ck d live y`);
    expect(statusOf(outcome, "f/live")).toEqual(["implied", "detected"]);
    const released = gate === "notboth" ? 0 : 1;
    for (const pin of ["join/a", "join/b"])
      expect(statusOf(outcome, pin)[released]).toBe("detected");
  },
);

test("a design of cells without functions is refused, and they are named", async () => {
  const blank = {
    both: { inputs: "a b", outputs: { o: "" } },
    flip: { inputs: "a", outputs: { o: "" } },
  };
  const error = await failureOf(
    scan("input ck a; output y; both x a y n; flip z n d; keep f ck d y", {}, blank),
  );
  expect(error).toMatchObject({ code: "no-functions", status: 2 });
  expect(error.message).toMatch(/2 of the design's 3 gates .*both, flip/);
});

test("so is one whose few stubs hide everything", async () => {
  const design = "input ck a; output y; both x a y n; flip z n d; keep f ck d y";
  const error = await failureOf(
    scan(design, {}, { keep: { inputs: "tick x", outputs: { o: "" } } }),
  );
  expect(error).toMatchObject({ code: "no-functions", status: 2 });
  expect(error.message).toContain("keep");
});
