import { gateCell } from "../../../core/model/builtin-cells.js";
import { sizesAmong } from "../../../plugins/placers/resize-cells/sizes.js";

const named = (gate, inputs, ...names) =>
  names.map((name) => ({ ...gateCell(gate, inputs), name }));
const CELLS = [
  ...named("buf", 1, "buf_1", "buf_12", "delay1_1", "delay3_1", "delay3_2"),
  ...named("not", 1, "buf_2", "INVx1_R", "INVx4_R", "INVx4_L"),
  ...named("nand", 2, "nand2"),
  ...named("nand", 3, "nand3"),
];

test.each([
  ["buf_1", ["buf_12"]],
  ["delay3_1", ["delay3_2"]],
  ["INVx1_R", ["INVx4_R"]],
  ["nand2", []],
])("the other sizes of %s have its function, and its name but for the strength", (name, others) => {
  const sizes = sizesAmong(CELLS)(CELLS.find((cell) => cell.name === name));
  expect(sizes.map((cell) => cell.name)).toEqual(others);
});
