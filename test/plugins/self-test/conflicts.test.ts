import { conflictOf, relationOf } from "../../../plugins/self-test/design/conflicts.js";
import { COMPATIBLE, CONFLICT, TOGETHER } from "../../../plugins/self-test/design/schedule.js";
import { cellNamed, iPath } from "../../support/i-paths.js";

function expectBothWays(left, right, conflict, need = "pseudo-random") {
  expect([conflictOf(left, right, need), conflictOf(right, left, need)]).toEqual([
    conflict,
    conflict,
  ]);
}

test("Lin's example 6.1", () => {
  const [one, two, three, four] = [
    "R1 BUS R8 M2 C6",
    "C6 R9 BUS R8",
    "C3 R11 M1 R7 BUS R8",
    "C5 M1 R7 BUS R2",
  ].map((text) => iPath(text));
  expectBothWays(one, two, "forbidden");
  expectBothWays(one, three, "hard");
  expectBothWays(three, four, "soft");
  expectBothWays(one, four, "soft");
  expectBothWays(two, three, "soft");
  expectBothWays(two, four, "soft");
});

test.each(
  [
    ["the same input port", "R1 M C1", "R2 N C1", "forbidden"],
    ["the same output port", "C1 M R1", "C1 N R2", "forbidden"],
    ["one driver, two kernels", "R1 C1", "R1 M C2", "none"],
    ["one driver, the same registers", "R1 C1", "R1 M C1.1", "forbidden"],
    ["one driver, the same registers", "R1 C1", "R1 M C1.1", "none", "functional"],
    ["one driver, other registers", "R1 C1", "R1 R2 C1.1", "soft"],
    ["one driver, other registers", "R1 C1", "R1 R2 C1.1", "forbidden", "exhaustive"],
    ["one receiver", "C1 M R1", "C2 M R1", "soft"],
    ["a driver that receives", "R1 C1", "C1 R1", "forbidden"],
    ["a driver that receives", "R1 C1", "C2 R1", "hard"],
    ["a path through a driver", "R1 C1", "R2 R1 C1.1", "forbidden"],
    ["a path through a driver", "R1 C1", "R2 R1 C2", "hard"],
    ["a path through a receiver", "C1 M R1", "C1.1 M R1 R2", "forbidden"],
    ["a path through a receiver", "C1 M R1", "C2 M R1 R2", "hard"],
    ["a driving path through a receiver", "C1 M R1", "R2 M R1 C1", "forbidden"],
    ["a driving path through a receiver", "C1 M R1", "R2 M R1 C2", "hard"],
    ["a switch, with a register to wait in", "R1 M R3 C1", "R2 M C1.1", "soft"],
    ["a switch, with a register to wait in", "C1 R3 M R1", "C2 M R2", "soft"],
    ["a switch, with a register to wait in", "R1 M R3 C1", "C1 M R2", "soft"],
    ["a switch on two driving paths", "R1 M C1", "R2 M C1.1", "forbidden"],
    ["a switch on two driving paths", "R1 M C1", "R2 M C2", "hard"],
    ["a switch on two receiving paths", "C1 M R1", "C2 M R2", "soft"],
    ["a switch on one of each", "R1 M C1", "C1 M R2", "forbidden"],
    ["a switch on one of each", "R1 M C1", "C2 M R2", "soft"],
    ["nothing shared", "R1 M C1", "C1 N R2", "none"],
  ].map(([name, left, right, conflict, need]) => ({ name, left, right, conflict, need })),
)("$name: $left and $right are $conflict", ({ left, right, conflict, need }) =>
  expectBothWays(iPath(left), iPath(right), conflict, need),
);

test("a CBILBO may drive and receive at once", () => {
  expectBothWays(iPath("R1 C1"), iPath("C1 R1", { concurrent: true }), "none");
});

test("tests overlap freely, only from start to end, or not at all", () => {
  const embedding = (texts, select, strategy = "pseudo-random") => ({
    paths: texts.map((text) => iPath(text)),
    settings: new Map(select === undefined ? [] : [[cellNamed("M"), [select]]]),
    strategy,
  });
  const first = embedding(["R1 M C1", "C1 R2"], 0);
  expect(relationOf(first, embedding(["R3 C2", "C2 R4"]))).toBe(COMPATIBLE);
  expect(relationOf(first, embedding(["R1 M C2", "C2 R4"], 0))).toBe(TOGETHER);
  expect(relationOf(first, embedding(["R1 M C2", "C2 R4"], 1))).toBe(CONFLICT);
  expect(relationOf(first, embedding(["R1 C2", "C2 R4"], undefined, "exhaustive"))).toBe(CONFLICT);
  expect(relationOf(first, embedding(["R2 C2", "C2 R4"]))).toBe(CONFLICT);
});
