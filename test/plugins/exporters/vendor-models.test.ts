import { InputFile } from "../../../core/engine/input-file.js";
import { readStil } from "../../../plugins/parsers/read-patterns/stil/reader.js";
import { portBits } from "../../../core/model/ports.js";
import { cellModel, cellModelsText } from "../../../plugins/exporters/write-cell-models/models.js";
import { netlistText } from "../../../plugins/exporters/write-netlist/verilog.js";
import { testbenchText } from "../../../plugins/exporters/write-testbench/testbench.js";
import { dataPath, testWith } from "../../support/environment.js";
import { runSteps } from "../../support/run.js";
import { PERIODS } from "./designs.js";
import { compile, textOf } from "./support.js";

const check = testWith("data", "iverilog");
const dataText = (path) => new InputFile(dataPath(path)).text();
const NANGATE = "pdk/nangate45/NangateOpenCellLibrary_typical.lib.gz";
const NANGATE_MODELS = "pdk/nangate45/NangateOpenCellLibrary.v";
const S27 = "iscas89/nangate45_scan/s27.v";

/** Our model beside the vendor's, on shared inputs; says when the vendor knows better. */
function comparison(cell, index) {
  const named = (direction) => cell.pins.filter((pin) => pin.direction === direction);
  const inputs = named("input").map(({ name }, bit) => `.${name}(inputs[${bit}])`);
  const outputs = (wire) =>
    named("output").map(({ name }, bit) => `.${name}(${wire}${index}[${bit}])`);
  const [ours, theirs] = [`ours${index}`, `theirs${index}`];
  return `wire [${named("output").length - 1}:0] ${ours}, ${theirs};
    our_${cell.name} our${index} (${[...inputs, ...outputs("ours")]});
    ${cell.name} their${index} (${[...inputs, ...outputs("theirs")]});
    always @(compare) if (^${theirs} !== 1'bx && ${ours} !== ${theirs}) $display("${cell.name}");`;
}

for (const [name, library, models] of [
  ["Nangate45", NANGATE, [NANGATE_MODELS]],
  [
    "sky130",
    "pdk/sky130hd/sky130_fd_sc_hd__tt_025C_1v80.lib.gz",
    ["pdk/sky130hd/sky130_hd_primitives.v", "pdk/sky130hd/sky130_hd.v.gz"],
  ],
]) {
  check(`the models of ${name} act as the vendor's under random input changes`, async () => {
    const { artifacts } = await runSteps([], [dataPath(library)]);
    const vendor = models.map(dataText).join("\n");
    const cells = [...artifacts.library.cells.values()].filter(
      (cell) =>
        cell.kind === "logic" &&
        !cell.unsupported &&
        cell.pins.some((pin) => pin.function) &&
        new RegExp(`module ${cell.name}\\b`).test(vendor),
    );
    expect(cells.length).toBeGreaterThan(100);
    const simulate = compile(
      {
        "bench.v": `\`timescale 1ns/1ps
          module bench; reg [7:0] inputs; event compare; ${cells.map(comparison).join("\n")}
          initial begin #10 inputs = 0; repeat (2000) begin #10 inputs = inputs ^ (1 << ($random & 7)); #10 -> compare; end $display("done"); end
          endmodule ${cells.map((cell) => cellModel({ ...cell, name: `our_${cell.name}` })).join("")}`,
        "vendor.v": vendor,
      },
      ["-s", "bench", "-DFUNCTIONAL", "-DUNIT_DELAY=#1", "-DTETRAMAX"],
    );
    expect([...new Set(simulate().output.trim().split("\n"))]).toEqual(["done"]);
  });
}

check(
  "another tool's STIL for s27 gives its responses on our models and on the vendor's",
  async () => {
    const { netlist } = (await runSteps([], [NANGATE, S27].map(dataPath))).artifacts;
    const program = readStil(new InputFile(dataPath("stil/FAN_s27.stil")), portBits(netlist));
    const files = {
      "testbench.v": textOf(testbenchText(netlist, program, PERIODS)),
      "netlist.v": textOf(netlistText(netlist)),
    };
    for (const models of [textOf(cellModelsText(netlist)), dataText(NANGATE_MODELS)]) {
      const simulate = compile({ ...files, "cells.v": models }, [
        "-s",
        "scanloom_testbench",
        "-DTETRAMAX",
      ]);
      // The file expects a low scan output in every capture, even where it has just loaded a 1.
      expect(simulate().output.split("\n").slice(0, 2)).toEqual([
        "MISMATCH pattern 0, cycle 6, pin test_so: expected 0, got 1",
        "SCANLOOM FAIL 1 mismatches",
      ]);
    }
  },
);
