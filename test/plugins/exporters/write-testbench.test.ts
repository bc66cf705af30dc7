import { Random } from "../../../core/math/random.js";
import { gateCell, storageCell, threeStateCell } from "../../../core/model/builtin-cells.js";
import { cellModelsText } from "../../../plugins/exporters/write-cell-models/models.js";
import { netlistText } from "../../../plugins/exporters/write-netlist/verilog.js";
import { testbenchText } from "../../../plugins/exporters/write-testbench/testbench.js";
import { testWith } from "../../support/environment.js";
import {
  chainDesign,
  newEditor,
  PERIODS,
  randomProgram,
  THREE_STAGES,
  threeStageProgram,
  values,
} from "./designs.js";
import { compile, rowsOf, textOf } from "./support.js";

const icarus = testWith("iverilog");

function filesOf({ netlist, architecture }, program) {
  return {
    "testbench.v": textOf(testbenchText(netlist, program, PERIODS, architecture)),
    "cells.v": textOf(cellModelsText(netlist)),
    "netlist.v": textOf(netlistText(netlist)),
  };
}

const cycle = (purpose, inputs, pulses, expected) => ({
  kind: "cycle",
  purpose,
  repeat: 1,
  inputs: values(inputs),
  pulses: values(pulses),
  expected: values(expected),
});

icarus("a right program passes, whole or in part", () => {
  const simulate = compile(filesOf(chainDesign(THREE_STAGES), threeStageProgram()));
  expect(simulate()).toEqual({ status: 0, output: "SCANLOOM PASS 10 cycles\n" });
  expect(simulate("+cycles=4").output).toBe("SCANLOOM PASS 4 cycles\n");
});

icarus("a mismatch names pattern, cycle, pin, chain and cell, and fails the run", () => {
  const { status, output } = compile(
    filesOf(chainDesign(THREE_STAGES), threeStageProgram("101")),
  )();
  expect(output.split("\n").slice(0, 2)).toEqual([
    'MISMATCH pattern 0, cycle 8, pin so, chain chain0, cell core/b"%d[1]: expected 0, got 1',
    "SCANLOOM FAIL 1 mismatches",
  ]);
  expect(status).not.toBe(0);
});

icarus("a long shift takes few statements and keeps every bit in its place", () => {
  const length = 30001;
  const load = new Random(1).bits(length);
  const unload = Uint8Array.from(load, (_, at) => (at < 3 || at === 9000 ? 2 : load[at - 3]));
  unload[length - 2] ^= 1;
  const base = threeStageProgram();
  const step = {
    ...base.steps[0],
    length,
    loads: [{ pin: 2, values: load }],
    unloads: [{ pin: 0, values: unload }],
  };
  const files = filesOf(chainDesign(THREE_STAGES), { ...base, steps: [step] });
  expect(files["testbench.v"].length).toBeLessThan(length);
  expect(compile(files)().output).toMatch(
    /^MISMATCH chain test, cycle 29999, .*\nSCANLOOM FAIL 1 /,
  );
});

icarus("an inout is driven, released and compared, and an unknown is a mismatch", () => {
  const editor = newEditor();
  const [pad, enable] = [editor.addPort("pad", "inout"), editor.addPort("enable", "input")];
  editor.addInstance("driver", threeStateCell(), [1, enable, pad]);
  editor.addInstance("reader", gateCell("not", 1), [pad, editor.addPort("y", "output")]);
  const steps = [
    ["Z1", "10"],
    ["00", "01"],
    ["Z0", "X1"],
  ].map(([inputs, expected]) => cycle("setup", inputs, "", expected));
  const program = {
    top: "top",
    inputs: ["pad", "enable"],
    clocks: [],
    outputs: ["pad", "y"],
    steps,
  };
  expect(compile(filesOf({ netlist: editor.finish() }, program))().output).toMatch(
    /^MISMATCH setup, cycle 2, pin y: expected 1, got x\nSCANLOOM FAIL 1 /,
  );
});

icarus("a path slower than the period fails only from launch to capture", () => {
  const editor = newEditor();
  const [d, clock, q] = [
    editor.addPort("d", "input"),
    editor.addPort("clk", "input"),
    editor.addNet("q"),
  ];
  const [late, flipFlop] = [editor.addNet("late"), storageCell({ kind: "flip-flop" })];
  editor.addInstance("first", flipFlop, [d, clock, q]);
  editor.addInstance("path", gateCell("not", 1), [q, late]);
  editor.addInstance("second", flipFlop, [late, clock, editor.addPort("y", "output")]);
  const passes = (purpose, delayNs) => {
    const steps = [
      cycle("setup", "1", "1", "X"),
      cycle(purpose, "0", "1", "X"),
      cycle("capture", "0", "1", "X"),
      cycle("setup", "0", "0", "1"),
    ];
    const program = {
      top: "top",
      inputs: ["d"],
      clocks: [{ port: "clk", idle: 0 }],
      outputs: ["y"],
      steps,
    };
    const files = filesOf({ netlist: editor.finish() }, program);
    files["cells.v"] = files["cells.v"].replace("assign Y", `assign #${delayNs} Y`);
    return compile(files)().status === 0;
  };
  expect([passes("launch", 9.9), passes("launch", 10.1), passes("capture", 10.1)]).toEqual([
    true,
    false,
    true,
  ]);
});

icarus("the pins see every cycle of random programs", () => {
  for (let seed = 0; seed < 8; seed++) {
    const { netlist, program } = randomProgram(seed);
    const files = filesOf({ netlist }, program);
    const pins = program.inputs.map((port) => `dut.${port} `).join(", ");
    const probe = `$display("ROW %b %b %b", {${pins}}, pulses, expected); compare;`;
    files["testbench.v"] = files["testbench.v"].replaceAll(") compare;", () => `) ${probe}`);
    const seen = compile(files)()
      .output.toUpperCase()
      .match(/(?<=^ROW ).*/gm);
    expect(seen).toEqual(rowsOf(program).map((row) => row.replace("-", "0")));
  }
});
