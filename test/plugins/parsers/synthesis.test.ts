import { testWith } from "../../support/environment.js";
import { cellNamed, expectRefusal, instancePaths, LIBRARY, read, simulate } from "./support.js";

const counter = (reset) => `module top(input clk, rst_n, up, output [2:0] value, output full);
    counter #(.STEP(3)) unit (clk, rst_n, up, value);
    assign full = &value;
  endmodule
  module counter #(parameter STEP = 1) (input clk, rst_n, up, output reg [2:0] count);
    always @(posedge clk ${reset}) begin
      if (!rst_n) count <= 3'd4; else if (up) count <= count + STEP;
    end
    always @(posedge clk) $display("%d", count);
  endmodule`;

function expectCounting(netlist) {
  const rows = [0, 1, 1, 1, 1].map((rst_n, cycle) => ({ rst_n, up: Number(cycle !== 2) }));
  expect(simulate(netlist, rows).slice(1)).toEqual([
    { value: 4, full: 0 },
    { value: 7, full: 1 },
    { value: 7, full: 1 },
    { value: 2, full: 0 },
  ]);
  const registers = instancePaths(netlist).filter((path) => path.includes("_reg"));
  expect(registers.sort()).toEqual([0, 1, 2].map((bit) => `unit/count_reg[${bit}]`));
}

test("the bundled Yosys needs nothing but the source, whatever its file is called", async () => {
  const { netlist } = await read({ 'a b"; help; .v': counter("or negedge rst_n") });
  expectCounting(netlist);
  expect(netlist.cells.every((cell) => cell.builtin)).toBe(true);
  expect(netlist.scopes[1].moduleName).toBe("counter_1");
}, 60_000);

test("the bundled Yosys maps to a given library", async () => {
  const { netlist } = await read({ "d.v": counter(""), "cells.lib": LIBRARY });
  expectCounting(netlist);
  expect(netlist.cells.some((cell) => cell.builtin)).toBe(false);
}, 60_000);

const installed = (text, params = {}) =>
  read({ "d.v": text, "cells.lib": LIBRARY }, { yosys: "yosys", ...params });

testWith("yosys")("instances of cells and black boxes survive synthesis", async () => {
  const { netlist } = await installed(
    `module top(input a, g, output y, z, output reg held, inout pad);
      wire logic = ~a; wire [1:0] word;
      BIGBUF kept (.I(logic), .Z()); RAM ram (.addr({a, g}), .data(word)); TAP tap ();
      analog box (.i(^word), .o(y));
      always @* if (g) held = a;
      assign pad = g ? a : 1'bz, z = pad;
    endmodule
    module analog(input i, output o); assign o = i; endmodule`,
    { blackBoxes: ["analog"] },
  );
  expect(instancePaths(netlist)).toEqual(
    expect.arrayContaining(["kept", "ram", "tap", "box", "held_reg"]),
  );
  expect(cellNamed(netlist, "analog").kind).toBe("black-box");
  expect(cellNamed(netlist, "TRI")).toBeDefined();
});

testWith("yosys")("an error of Yosys points at the user's line", () =>
  expectRefusal(
    installed(
      "`define A \\\n 1\nmodule top(input a, output reg y);\nalways @* y = a +;\nendmodule",
    ),
    "synthesis-failed",
    4,
    /syntax error/,
  ),
);

test("a missing Yosys is reported before any work", async () => {
  await expect(installed(counter(""), { yosys: "./no-yosys-here" })).rejects.toMatchObject({
    code: "missing-tool",
  });
});

testWith("yosys")("the top keeps an escaped name, which never reaches the script", async () => {
  const { netlist } = await installed(
    "module \\a;help$& (input a, output y); assign y = ~a; endmodule",
  );
  expect(netlist.scopes[0].moduleName).toBe("a;help$&");
  expect(simulate(netlist, [{ a: 0 }, { a: 1 }])).toEqual([{ y: 1 }, { y: 0 }]);
});
