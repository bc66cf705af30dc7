import { Conflicts } from "../../../plugins/delay-scan/ordering/conflicts.js";
import { growFragments } from "../../../plugins/delay-scan/chain-delay/fragments.js";

/** Figure 3 of Gupta, Kahng, Măndoiu and Sharma: both vectors of pairs A to E, for three flip-flops. */
const TABLE = ["10 00 00", "01 00 11", "11 01 XX", "11 XX 01", "00 01 00"].map((row) =>
  row.split(" "),
);
const valuesOf = (row, vector) =>
  row.flatMap((values, node) => (values[vector] === "X" ? [] : [[node, Number(values[vector])]]));
const conflicts = new Conflicts(
  3,
  TABLE.map((row) => ({ weight: 1, sent: valuesOf(row, 0), taken: valuesOf(row, 1) })),
);
const allowed = (chain, dummies = []) => {
  const [word] = conflicts.allowedBy([chain], new Set(dummies));
  return [..."ABCDE"].filter((_, pair) => (word >> pair) & 1).join("");
};

test("each hop rules out the pairs that the paper lists", () => {
  const hops = [
    [0, 1],
    [0, 2],
    [1, 0],
    [1, 2],
    [2, 0],
    [2, 1],
  ];
  expect(hops.map((hop) => allowed(hop))).toEqual(["BCD", "CDE", "ADE", "ACDE", "ABCE", "ACD"]);
});

test("the greedy phase finds the paper's order, and a dummy frees its worst hop", () => {
  const points = [
    { x: 10, y: 0 },
    { x: 0, y: 1 },
    { x: 1, y: 1 },
  ];
  expect(growFragments([[0, 1, 2]], points, conflicts, 0)).toEqual([[[1, 2, 0]]]);
  expect([allowed([1, 2, 0]), allowed([1, 2, 0], [2])]).toEqual(["ACE", "ACDE"]);
  expect(growFragments([[0, 1, 2]], points, conflicts, 1)).toEqual([[[0], [1, 2]]]);
});
