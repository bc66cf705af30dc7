import fc from "fast-check";
import { coverCell } from "../../../plugins/parsers/netlists/cover.js";
import { expectRefusal, LIBRARY, ports, read, truthTable, wiring } from "./support.js";

test.each([
  [["11"], false, "SL_AND2"],
  [["11"], true, "SL_NAND2"],
  [["000"], false, "SL_NOR3"],
  [["1-", "-1"], false, "SL_OR2"],
  [["0-", "-0"], false, "SL_NAND2"],
  [["01", "10"], false, "SL_XOR2"],
  [["00", "11"], false, "SL_XNOR2"],
  [["0"], false, "SL_NOT"],
  [["0"], true, "SL_BUF"],
])("the cover %j (inverted: %s) is %s", (cubes, inverted, name) => {
  expect(coverCell(cubes, cubes[0].length, inverted).name).toBe(name);
});

test("every cover keeps its function", () => {
  const covers = fc.integer({ min: 1, max: 4 }).chain((width) => {
    const cube = fc.string({ unit: fc.constantFrom(..."01-"), minLength: width, maxLength: width });
    return fc.tuple(fc.constant(width), fc.array(cube, { maxLength: 12 }), fc.boolean());
  });
  const property = fc.property(covers, ([width, cubes, inverted]) => {
    const { pins } = coverCell(cubes, width, inverted);
    const expected = Array.from({ length: 2 ** width }, (_, row) => {
      const bits = row.toString(2).padStart(width, "0");
      return Number(cubes.some((cube) => bits.match(cube.replaceAll("-", "."))) !== inverted);
    });
    const inputs = pins.slice(0, -1).map(({ name }) => name);
    expect(truthTable(pins.at(-1).function, inputs)).toBe(expected.join(""));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("reads latches, constants, library gates and models within models", async () => {
  const { netlist } = await read({
    "cells.lib": LIBRARY,
    "d.blif": `.model ../old/top.bench
      .inputs a \\
        ck
      .outputs y
      .wire_load_slope 0.00
      .latch a p 1
      .latch p q fe ck 2
      .latch q r ah ck
      .names one\n1
      .names zero
      .subckt part in=r out=y
      .end
      .model part
      .inputs in\n.outputs out
      .gate INV A=in Y=mid
      .names mid out\n1 1
      .end`,
  });
  expect(netlist.scopes[0].moduleName).toBe("top");
  expect(ports(netlist)).toEqual(["input a=a", "input ck=ck", "input clock=clock", "output y=y"]);
  const paths = ["p_reg", "q_reg", "r_reg", "one_gate", "zero_gate", "part_1/mid_gate", "y_gate"];
  expect(paths.map((path) => wiring(netlist, path))).toEqual([
    "SL_DFF D=a CK=clock Q=p",
    "SL_DFFN D=p CK=ck Q=q",
    "SL_LATCH D=q CK=ck Q=r",
    "SL_TIE1 Y=one",
    "SL_TIE0 Y=zero",
    "INV A=r Y=part_1/mid",
    "SL_BUF A1=part_1/mid Y=y",
  ]);
});

test.each([
  [".names a b y\n1 1", "blif-syntax", 3, /cover of `y`/],
  [".names a y\n1 1\n0 0", "blif-syntax", 4, /cover of `y`/],
  [".latch a y as ck", "blif-syntax", 2, /latch/],
  [".start_kiss", "blif-syntax", 2, /start_kiss/],
  [".subckt other a=b", "unknown-cell", 2, /other/],
  [".end\n.model m", "blif-syntax", 3, /`m` is defined twice/],
  [".subckt other a=b a=c", "blif-syntax", 2, /connected twice/],
  [".subckt m", "design-too-large", 2, /contains itself/],
])("refuses %j", (text, ...error) =>
  expectRefusal(read({ "d.blif": `.model m\n${text}` }), ...error),
);

test("Yosys' files: the top comes last, assertions go, and a bus is shared", async () => {
  const { netlist, warnings } = await read({
    "d.blif": `.model part\n.inputs a e\n.outputs y\n.subckt $_TBUF_ A=a E=e Y=y\n.end
      .model top\n.inputs a e pad\n.outputs pad
      .subckt part a=a e=e y=pad\n.subckt part a=$true e=a y=pad\n.subckt $assert A=a EN=$true\n.end`,
  });
  const cells = [...netlist.instanceCell].map((cell) => netlist.cells[cell].name);
  expect([cells, warnings]).toEqual([["SL_TBUF", "SL_TBUF", "SL_TIE1"], []]);
  expect(netlist.signals.map(({ direction }) => direction)).toEqual(["input", "input", "inout"]);
});
