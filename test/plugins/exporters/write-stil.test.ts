import { InputFile } from "../../../core/engine/input-file.js";
import { readStil } from "../../../plugins/parsers/read-patterns/stil/reader.js";
import { formatValues } from "../../../core/model/logic.js";
import { portBits } from "../../../core/model/ports.js";
import { cycleCount } from "../../../core/model/program.js";
import { stilText } from "../../../plugins/exporters/write-stil/stil.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { filesWith, smallDesign } from "../../support/small-design.js";
import {
  chainDesign,
  newEditor,
  PERIODS,
  randomProgram,
  THREE_STAGES,
  threeStageProgram,
} from "./designs.js";
import { rowsOf, textOf } from "./support.js";

const read = (text, netlist) =>
  readStil(new InputFile(fileWith("top.stil", text)), portBits(netlist));

function netlistWith(inputs, outputs) {
  const editor = newEditor();
  for (const name of inputs) editor.addPort(name, "input");
  for (const name of outputs) editor.addPort(name, "output");
  return editor.finish();
}

test("random programs read back as they were", () => {
  for (let seed = 0; seed < 60; seed++) {
    const { netlist, program } = randomProgram(seed);
    const back = read(textOf(stilText(netlist, program, PERIODS)), netlist);
    expect({ ...back, steps: rowsOf(back) }).toEqual({ ...program, steps: rowsOf(program) });
  }
});

test("purposes and pattern numbers survive, and launch and capture are one period apart", () => {
  const { netlist, architecture } = chainDesign(THREE_STAGES);
  const program = threeStageProgram();
  program.steps.splice(2, 0, { ...program.steps[2], purpose: "launch" });
  const text = textOf(stilText(netlist, program, PERIODS, architecture));
  const about = (step) => [
    step.kind,
    step.purpose,
    step.pattern,
    step.loadedPattern,
    step.unloadedPattern,
  ];
  expect(read(text, netlist).steps.map(about)).toEqual(program.steps.map(about));
  const [, launchNs, captureNs] = text.match(/(?<="clk" \{ P \{ '0ns' D; ')[\d.]+/g).map(Number);
  expect(PERIODS.shiftPeriodNs - launchNs + captureNs).toBe(PERIODS.capturePeriodNs);
});

test("scan structures mark each inversion between cells", () => {
  const { netlist, architecture } = chainDesign([
    { name: "a" },
    { name: "b", inverted: true },
    { name: "hold", lockup: true, inverted: true },
    { name: "c", inverted: true, clock: "other" },
  ]);
  const text = textOf(stilText(netlist, threeStageProgram(), PERIODS, architecture));
  expect(text.replace(/\s+/g, " ")).toContain(
    'ScanLength 3; ScanIn "si"; ScanOut "so"; ScanInversion 0; ScanCells "top.core.a" ! "top.core.b" "top.core.c" !; }',
  );
});

test("patterns have the usual procedure names, and plain data as long as each chain", async () => {
  const design = smallDesign(
    `input c d; output q; keep f0 c d m; differ g m q n; keepbar f1 c n o; keep f2 c o q`,
  );
  const made = await run("scan", design, { chains: 2, faultModel: "transition" });
  const text = made.read("patterns.stil");
  const patterns = text.slice(text.indexOf('"pattern 1"'));
  expect(new Set(patterns.match(/(?<=Call ")\w+/g))).toEqual(
    new Set(["load_unload", "allclock_launch", "allclock_capture"]),
  );
  expect(patterns).not.toContain("\\r");
  for (const { scanIn, scanOut, cells } of JSON.parse(made.read("chains.json")).chains) {
    const data = patterns.match(new RegExp(`(?<="(${scanIn}|${scanOut})"=)\\w+`, "g"));
    expect(new Set(data.map(({ length }) => length))).toEqual(new Set([cells.length]));
  }
  const { netlist, program } = made.artifacts;
  expect(rowsOf(read(text, netlist))).toEqual(rowsOf(program));
});

test("no condition has a parameter", () => {
  const { netlist, program } = randomProgram(1);
  const text = textOf(stilText(netlist, program, PERIODS));
  expect(text).toContain("%");
  expect(text).not.toMatch(/\bC \{[^}]*[%#]/);
});

test("supplies take no channel, and read back at their levels", async () => {
  const [library, design] = filesWith({
    "cells.lib": `library (l) { cell (gate) { pg_pin (P) { pg_type : primary_power; } pg_pin (G) { pg_type : primary_ground; }
      pin (A) { direction : input; } pin (B) { direction : input; } pin (Y) { direction : output; function : "!(A&B)"; } } }`,
    "top.v": `module top (input high, inout low, inout vssa1, input vdd_ok, input spare, output y);
      gate g (.A(vdd_ok), .B(high), .Y(y), .P(high), .G(low)); endmodule`,
  });
  const made = await run("atpg", [library, design]);
  const text = made.read("patterns.stil");
  expect(text.match(/\w+(?=" Supply;)/g)).toEqual(["high", "low", "vssa1"]);
  expect(text.match(/"(high|low|vssa1)"/g)).toHaveLength(3);
  // Other tools leave the supplies out.
  for (const stil of [text, text.replace(/.* Supply;/g, "")]) {
    const { result } = await run("grade", [library, design, fileWith("p.stil", stil)]);
    expect(result.metrics.detected).toBe(made.result.metrics.detected);
  }
});

const SMALL = netlistWith(["ck", "in[1]", "in[0]"], ["p", "q"]);
const small = (pattern) => `STIL 1.0; /* two chains */
Signals { ck In; in[1..0] In; p Out; q Out; }
SignalGroups { all = 'ck + in[1..0] + p + q'; so = 'p + q'; si = 'all - (so + ck)'; }
Timing { WaveformTable one { Period '1us'; Waveforms {
  'si + ck' { 01 { '0ns' D/U; } }
  ck { K { '0s' U; '0.5us' ForceDown; '600ns' U; } }
  so { LHX { '0ns' X; '400ns' L/H/X; } lh { '900ns' L/H; } m { '550ns' H; } } } } }
Procedures { scan { W one; C { si=11; so=XX; } V { ck=1; } Shift { V { si=#; so=##; ck=K; } } }
  again { Call again; } }
MacroDefs { set { C { si=%%; } } }
Pattern main { W one; C { all=100XX; } Ann {* not; a } statement *}
${pattern} }`;

for (const [name, pattern, rows] of [
  ["a macro's state stays", "Macro set { si=10; } V { p=H; } // done\n", ["10 0 1X"]],
  [
    "a procedure's state does not",
    'Call scan { "in[0]"=0; } V { }',
    ["11 0 XX", "10 1 XX", "00 0 XX"],
  ],
  [
    "short loads are padded in front, and short unloads behind",
    'Call scan { "in[1]"=0; "in[0]"=0 \\r2 1; p=L; q=HLH; }',
    ["11 0 XX", "10 1 01", "11 1 X0", "01 1 X1"],
  ],
  [
    "loops nest",
    "Loop 2 { V { si=01; } Loop 2 { V { si=10; } } }",
    ["01", "10", "10", "01", "10", "10"].map((inputs) => `${inputs} 0 XX`),
  ],
  ["a strobe after the pulse gets its own cycle", "V { ck=K; so=Lh; }", ["00 1 0X", "00 0 X1"]],
  ["a fixed signal keeps its value", 'F { "in[1]"=1; } V { si=01; } Stop; V { }', ["11 0 XX"]],
]) {
  test(name, () => {
    const program = read(small(pattern), SMALL);
    expect(program.clocks).toEqual([{ port: "ck", idle: 1 }]);
    expect(rowsOf(program)).toEqual(rows);
  });
}

test("a long loop of one vector is not unrolled", () => {
  expect(cycleCount(read(small("Loop 4000000000 { V { ck=K; } }"), SMALL))).toBe(4e9);
});

for (const [pattern, code, words] of [
  ["V { si=0; }", "bad-stil", "si has 2 signals, but gets 1"],
  ["V { sii=00; }", "bad-stil", "did you mean `si`"],
  ["V { p=Q; }", "bad-stil", "no waveform `Q` for p"],
  ["Call lost;", "bad-stil", "`lost` is not defined"],
  ["Call again;", "bad-stil", "calls itself"],
  ["Macro set { p=HH; }", "bad-stil", "does not use all the data"],
  ["V { p=H; ", "bad-stil", "ends too early"],
  ["Goto start;", "unsupported-stil", "`Goto`"],
  ["V { si=\\h 3; }", "unsupported-stil", "\\h"],
  ["V { ck=K; p=m; }", "unsupported-stil", "during a clock pulse"],
]) {
  test(`refuses ${pattern}`, () => {
    expect(() => read(small(pattern), SMALL)).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(words) }),
    );
  });
}

test("a mismatch lists the signals that differ", () => {
  expect(() => read(small("V { }"), netlistWith(["clock", "in[1]", "in[0]", "p"], ["q"]))).toThrow(
    expect.objectContaining({
      code: "signal-mismatch",
      location: expect.objectContaining({ line: 2 }),
      message: expect.stringContaining(
        "only in the file: ck; only in the design: clock; in the other direction: p.",
      ),
    }),
  );
});

function readSample(name) {
  const file = new InputFile(dataPath(`stil/${name}`));
  const named = (type) => file.text().match(new RegExp(`[^"]+(?=" ${type}\\b)`, "g"));
  return readStil(file, portBits(netlistWith(named("In"), named("Out"))));
}

for (const [name, patterns, length, cycles] of [
  ["FAN_s27.stil", 5, 3],
  ["FAN_s5378.stil", 112, 179],
  ["b15_2ig.sa_nf.stil.gz", 678, 417, 284502],
  ["b15_2ig.tf_nf.stil.gz", 1147, 417],
]) {
  testWith("data")(`${name} has ${patterns} patterns`, () => {
    const program = readSample(name);
    const loads = program.steps.filter((step) => step.loadedPattern !== undefined);
    const captures = program.steps.filter((step) => step.purpose === "capture");
    const numbers = [...Array(patterns).keys()];
    expect(loads.map((step) => [step.loadedPattern, step.length])).toEqual(
      numbers.map((number) => [number, length]),
    );
    expect([...new Set(captures.map((step) => step.pattern))]).toEqual(numbers);
    expect(program.steps.flatMap((step) => step.unloadedPattern ?? [])).toEqual(numbers);
    // The writer of this file states its length in a closing comment.
    if (cycles) expect(cycleCount(program)).toBe(cycles);
  });
}

testWith("data")("an unload that is strobed after each pulse stays in line with its load", () => {
  const { loads, unloads } = readSample("FAN_s27.stil").steps.find(
    (step) => step.loadedPattern === 1,
  );
  expect([loads, unloads].map(([stream]) => formatValues(stream.values))).toEqual(["000", "110"]);
});
