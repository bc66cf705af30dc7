import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { packagePath } from "../../../core/package-root.js";
import { vectorsText } from "../../../plugins/exporters/write-vectors/vectors.js";
import { testWith } from "../../support/environment.js";
import { chainDesign, randomProgram, testedDesign, threeStageProgram, values } from "./designs.js";
import { compile, exportArtifacts, rowsOf, textOf } from "./support.js";

function problemsOf(schemaName, text) {
  const ajv = new Ajv();
  const schema = JSON.parse(readFileSync(packagePath("schemas", schemaName), "utf8"));
  return ajv.validate(schema, JSON.parse(text)) ? "" : ajv.errorsText();
}

test("every file that applies is written, the same each time", async () => {
  const [first, second] = [
    await exportArtifacts(testedDesign()),
    await exportArtifacts(testedDesign()),
  ];
  const steady =
    "capture.sdc cells.v chains.json faults.tsv functional.sdc netlist.v patterns.stil patterns.txt scan.def shift.sdc test.json test.sdc testbench-parallel.v testbench.v vectors.txt".split(
      " ",
    );
  expect(first.result.files.toSorted()).toEqual([...steady, "report.html", "result.json"].sort());
  expect(steady.map(first.read)).toEqual(steady.map(second.read));
  expect(problemsOf("result.schema.json", first.read("result.json"))).toBe("");
  expect(problemsOf("chains.schema.json", first.read("chains.json"))).toBe("");
  expect(problemsOf("test.schema.json", first.read("test.json"))).toBe("");
  expect(problemsOf("chains.schema.json", first.read("chains.json").replace("rise", "up"))).toMatch(
    /edge/,
  );
  expect(first.read("patterns.txt")).toBe("inputs d[0] core/a\n10\n01\n");
  expect(first.read("vectors.txt")).toBe(`top top
inputs \\d[0] se si
clocks clk:0 other:1
outputs so
010 10 X *2
011 10 X
010 10 0 *2
010 10 1
100 10 0
010 10 1 *3
`);
});

test("vectors can be switched off, and two-frame patterns have no patterns.txt", async () => {
  const design = testedDesign();
  const patterns = { ...design.patterns, launch: "capture" };
  const { result } = await exportArtifacts({ ...design, patterns }, { vectors: false });
  expect(result.files.filter((name) => /^(vectors|testbench|patterns)/.test(name))).toEqual([
    "patterns.stil",
  ]);
});

test("test.sdc counts in the library's unit of time", async () => {
  const { read } = await exportArtifacts({
    ...testedDesign(),
    library: { cells: new Map(), timeUnitNs: 0.001 },
  });
  expect(read("test.sdc")).toContain("set_units -time 1ps");
  expect(read("test.sdc")).toContain("-name clk -period 100000 -waveform {50000 75000}");
});

test("the periods reach the STIL, the testbench and the SDC alike", async () => {
  const { read } = await exportArtifacts(testedDesign(), { capturePeriodNs: 80 });
  expect(read("patterns.stil")).toContain("Period '160ns'");
  expect(read("testbench.v")).toMatch(/ PERIOD = 80;\s+parameter real SHIFT_PERIOD = 160;/);
  expect(read("test.sdc")).toContain("-name clk -period 160 ");
});

test("vectors.txt expands to the program and never repeats a row", () => {
  for (let seed = 0; seed < 20; seed++) {
    const { program } = randomProgram(seed);
    const rows = textOf(vectorsText(program))
      .trimEnd()
      .split("\n")
      .slice(4)
      .map((line) => line.split(" *"));
    expect(rows.flatMap(([row, times = 1]) => Array(Number(times)).fill(row))).toEqual(
      rowsOf(program),
    );
    expect(rows.filter(([row], index) => row === rows[index - 1]?.[0])).toEqual([]);
  }
  const step = { ...threeStageProgram().steps[2], inputs: values(""), pulses: values("") };
  const bare = { top: "t", inputs: [], clocks: [], outputs: ["y"], steps: [step] };
  expect(textOf(vectorsText(bare))).toBe("top t\ninputs\nclocks\noutputs y\n- - 0\n");
});

for (const [flatten, path] of [
  [false, 'core.\\b"%d[1]'],
  [true, '\\core/b"%d[1]'],
]) {
  testWith("iverilog")(`faults.tsv names pins of netlist.v with flatten ${flatten}`, async () => {
    const { read } = await exportArtifacts(testedDesign(), { flatten });
    const [header, ...rows] = read("faults.tsv")
      .trimEnd()
      .split("\n")
      .map((line) => line.split("\t"));
    expect(header).toEqual(["instance", "pin", "direction", "stuck", "status"]);
    expect(rows).toEqual([
      ["", "\\d[0]", "input", "0", "detected"],
      ["", "\\d[0]", "input", "1", "detected"],
      [path, "CK", "input", "0", "implied"],
      [path, "CK", "input", "1", "untestable"],
      [path, "Q", "output", "0", "blocked"],
      [path, "Q", "output", "1", "aborted"],
    ]);
    const fault = `module fault; initial force scanloom_testbench.dut.${path} .Q = 0; endmodule`;
    const files = Object.fromEntries(
      ["testbench.v", "cells.v", "netlist.v"].map((name) => [name, read(name)]),
    );
    expect([compile(files)().status, compile({ ...files, "fault.v": fault })().status]).toEqual([
      0, 1,
    ]);
  });
}

test("chains.json lists lockup latches, and each bit of a multi-bit cell", async () => {
  const { netlist, architecture } = chainDesign([
    { name: "hold", lockup: true, edge: "fall" },
    { name: "pair" },
  ]);
  const cells = netlist.cells.map((cell, index) =>
    index
      ? { ...cell, states: [cell.states[0], { ...cell.states[0], name: "B", invertedName: "BN" }] }
      : cell,
  );
  architecture.cells.push({ ...architecture.cells[1], state: 1, parent: 1 });
  architecture.outputs[0].cell = 2;
  const { read } = await exportArtifacts({ netlist: { ...netlist, cells }, architecture });
  const common = { kind: "scan", clock: "clk", edge: "rise", inverted: false };
  expect(JSON.parse(read("chains.json")).chains[0].cells).toEqual([
    { ...common, instance: "core/hold", kind: "lockup", edge: "fall" },
    { ...common, instance: "core/pair", bit: 0 },
    { ...common, instance: "core/pair", bit: 1 },
  ]);
  expect(read("scan.def")).toContain("core/pair ( IN SI ) ( OUT Q ) ( BITS 2 )");
});
