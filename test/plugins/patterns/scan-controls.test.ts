import { testWith } from "../../support/environment.js";
import { randomDesign } from "../../support/random-design.js";
import { run } from "../../support/run.js";
import { filesWith, scan, smallDesign, statusOf } from "../../support/small-design.js";
import { compile } from "../exporters/support.js";

/** The `implied` faults on cell inputs with which the testbench still passes in Icarus. */
function falselyImplied({ read }) {
  const passes = (netlist) => {
    const files = { "netlist.v": netlist, "cells.v": read("cells.v"), "tb.v": read("testbench.v") };
    return compile(files)().output.includes("PASS");
  };
  expect(passes(read("netlist.v"))).toBe(true);
  const implied = read("faults.tsv")
    .split("\n")
    .map((line) => line.split("\t"))
    .filter(
      ([instance, , direction, , status]) =>
        instance && direction === "input" && status === "implied",
    );
  expect(implied.length).toBeGreaterThan(1);
  return implied.filter(([instance, pin, , stuck]) => {
    const connection = new RegExp(`(\\b${instance} \\([^;]*?\\.${pin}\\()[^)]*`);
    expect(read("netlist.v")).toMatch(connection);
    return passes(read("netlist.v").replace(connection, (_, start) => `${start}1'b${stuck}`));
  });
}

const icarus = testWith("iverilog");

icarus("a scan enable that chooses between equal nets is untestable", async () => {
  const outcome = await scan("input ck a; output y; keep f ck a n; keep g ck n y");
  expect(statusOf(outcome, "g/go")).toEqual(["untestable", "untestable"]);
  expect(falselyImplied(outcome)).toEqual([]);
});

icarus("a lockup latch that is stuck open earns nothing, and one stuck shut does", async () => {
  const outcome = await scan(
    "input ca cb a; output y; differ x a y d; keep f ca d n; notboth z n a e; keep g cb e y",
  );
  expect(statusOf(outcome, "test_lockup/tick")).toEqual(["blocked", "implied"]);
  expect(falselyImplied(outcome)).toEqual([]);
});

/** `g` captures what it would shift in, unless four inputs and the last cell are all 1. */
const rarelyDifferent = (
  cell,
) => `input ck a b c d; output y; both p a b ab; both q c d cd; both r ab cd all;
  both s all y rare; differ t rare n e; neither u m a k; differ v y b j;
  ${cell} f ck j n; ${cell} g ck e m; ${cell} h ck k y`;

for (const [name, cell, changes] of [
  ["scan cells", "keep", {}],
  ["falling-edge cells", "keepfall", {}],
  ["separate multiplexers", "keep", { hop: null, hopbar: null, hopclear: null, hoppair: null }],
]) {
  icarus(`the chain test gains a shift for an enable that the flush misses: ${name}`, async () => {
    const outcome = await scan(rarelyDifferent(cell), {}, changes);
    expect(outcome.result.metrics.testCoverage).toBe(100);
    // The set-up cycle, a flush of 4, and shifts of one more than the 3 cells.
    expect([9, 13]).toContain(outcome.result.metrics.chainTestCycles);
    expect(falselyImplied(outcome)).toEqual([]);
  });
}

icarus("a program of several modes is credited only with what it shows", async () => {
  expect(falselyImplied(await run("illinois", smallDesign(rarelyDifferent("keep"))))).toEqual([]);
});

icarus(
  "a test clock's select earns nothing while the design's own clock shifts as well",
  async () => {
    const outcome = await scan(`input ck a flip; output y; differ c ck flip t; notboth x a y d;
    keep f ck d n; keep g t a y`);
    expect(falselyImplied(outcome)).toEqual([]);
  },
);

icarus(
  "a program that never compares what a cell shifts gets no credit for its clock",
  async () => {
    const { files } = randomDesign(
      45,
      randomDesign(45).features.filter((each) => each !== "loops"),
    );
    const outcome = await run("free-scan", filesWith(files), { top: "top", effort: "low" });
    expect(falselyImplied(outcome)).toEqual([]);
  },
);
