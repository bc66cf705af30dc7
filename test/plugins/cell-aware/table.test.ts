import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { conductanceBetween } from "../../../plugins/cell-aware/derive-cell-table/conductance.js";
import { cubesOf } from "../../../plugins/cell-aware/derive-cell-table/cubes.js";
import { fileWith, folderWith } from "../../support/environment.js";
import { CDL, CDL_TEXT, derive, expand, LIBERTY } from "./support.js";

const { table } = await derive([LIBERTY, CDL]);

/** As in `O=1 at 11`. */
function symptomsOf({ shorts, opens }, defect) {
  const { shows = [] } =
    [...shorts, ...opens].find(({ defects }) => defects.includes(defect)) ?? {};
  return shows.map(({ output, value, rows }) => `${output}=${value} at ${expand(rows).join(" ")}`);
}

const tableOf = async (text, liberty = LIBERTY) =>
  (await derive([liberty, fileWith("cells.sp", text)])).table;

describe("the table", () => {
  test("has the textbook tests of a NAND gate", () => {
    const symptoms = (defect) => symptomsOf(table.cells.lm_nand2, defect);
    expect(symptoms("MP1 short d-s")).toEqual(["O=1 at 11"]);
    expect(symptoms("MP1 short g-s")).toEqual(["O=0 at 01"]);
    expect(symptoms("MP1 open")).toEqual(["O=0 at 11>01"]);
    expect(symptoms("MN1 open")).toEqual(["O=1 at 00>11 01>11 10>11"]);
    expect(table.cells.lm_nand2.unsure).toContain("MN1 short d-s");
  });

  test("has no pair that skew between the inputs can spoil", () => {
    // Where I0 and I1 swap, both may be 1 for a moment, and discharge the output.
    const [pairs] = symptomsOf(table.cells.lm_aoi21, "MN3 open");
    expect(pairs).toContain("100>001");
    expect(pairs).not.toMatch(/100>011|010>101/);
  });

  test("has no open in one of several fingers", () => {
    expect(JSON.stringify(table.cells.lm_buf2)).not.toMatch(/M[NP]2 open/);
    expect(symptomsOf(table.cells.lm_buf1, "MN2 open")).toEqual(["O=1 at 1>0"]);
  });

  test("counts a fight only with a wide margin", async () => {
    const nand = (width) => `.subckt lm_nand2 I0 I1 O vdd vss
      M1 O I0 n vss nmos w=${width} l=1\nM2 n I1 vss vss nmos w=${width} l=1
      M3 O I0 vdd vdd pmos w=1 l=1\nM4 O I1 vdd vdd pmos w=1 l=1\n.ends`;
    const shortIn = async (width) =>
      symptomsOf((await tableOf(nand(width))).cells.lm_nand2, "M1 short d-s");
    expect(await shortIn(1.5)).toEqual([]);
    expect(await shortIn(3)).toEqual(["O=0 at 01"]);
  });

  test("has no row in which two outputs are wrong", async () => {
    const liberty = fileWith(
      "two.lib",
      `library (two) { cell (both) { area : 1; pin (A) { direction : input; }
        pin (N) { direction : output; function : "!A"; }
        pin (Y) { direction : output; function : "A"; } } }`,
    );
    const text = `${CDL_TEXT}.subckt both A N Y vdd vss
      X1 A N vdd vss lm_inv\nX2 N Y vdd vss lm_inv\n.ends`;
    const { both } = (await tableOf(text, liberty)).cells;
    expect(symptomsOf(both, "X2/MN1 short d-s")).toEqual(["Y=0 at 1"]);
    expect(both.unsure).toContain("X1/MN1 short d-s");
  });

  test("is served by the cache when a later step changes", async () => {
    const cache = folderWith();
    await derive([LIBERTY, CDL], {}, { cache });
    const again = await derive([LIBERTY, fileWith("loom.cdl", CDL_TEXT)], {}, { cache });
    expect(again.result.steps.find(({ id }) => id === "derive-cell-table").cached).toBe(true);
    expect(again.table).toEqual(table);
  });

  test("has cubes that hold just the given rows", () => {
    fc.assert(
      fc.property(fc.uniqueArray(fc.nat(31)), (rows) => {
        const texts = rows.map((row) => row.toString(2).padStart(5, "0"));
        expect(expand(cubesOf(rows, 5))).toEqual(texts.sort());
      }),
    );
    expect(cubesOf([0, 1, 2, 3, 7], 3)).toEqual(["-11", "0--"]);
  });

  test("rests on the conductance of a bridge", () => {
    const links = [
      [0, 1, 1],
      [0, 2, 0.5],
      [1, 2, 1],
      [1, 3, 0.5],
      [2, 3, 1],
    ];
    expect(conductanceBetween(links, 4, 0, 3)).toBeCloseTo(5 / 7);
  });
});

describe("the reader", () => {
  const withoutNames = (cells) =>
    JSON.stringify(cells)
      .toLowerCase()
      .replace(/"(x\d\/)?x?m[np]/g, '"');

  test.each(
    Object.entries({
      "lower case": (text) => text.toLowerCase(),
      "continued lines": (text) => text.replaceAll(" W=", " $ size\n* next\n+W = "),
      "other units": (text) => text.replaceAll("0.13u", "130NM").replace(/W=(\S+)u/g, "W=$1e-6"),
      parameters: (text) => `.param least=0.13u\n${text.replaceAll("L=0.13u", "L='least'")}`,
      "wrapped transistors": (text) =>
        text.replace(/^M/gm, "XM").replace(/lm_(.)mos/g, "pr__$1fet"),
      "declared models": (text) =>
        `.model a nmos\n.model b PMOS(level=1)\n${text.replaceAll("lm_nmos", "a").replaceAll("lm_pmos", "b")}`,
      "supplies from PININFO": (text) => text.replaceAll("VDD", "HIGH").replaceAll("VSS", "LOW"),
      "global supplies": (text) =>
        `.global VDD VSS\n${text.replaceAll(" VDD VSS", "").replace(/\*\.PIN.*/g, "")}`,
      parasitics: (text) =>
        text.replace(/^(MN1) O (.*)/gm, "$1 tap $2\nR1 tap O 12.5\nC1 tap VSS 1f\nD1 VSS O dn"),
    }),
  )("takes %s", async (_, change) => {
    expect(withoutNames((await tableOf(change(CDL_TEXT))).cells)).toBe(withoutNames(table.cells));
  });

  test("knows a zipped file by its content, and follows includes", async () => {
    const folder = folderWith({
      "top.txt.gz": gzipSync(".include 'in/loom.x'\n.inc gone.l\n.subckt spare a b\n.ends\n"),
      "in/loom.x": `.include ../top.txt.gz\n${CDL_TEXT}`,
    });
    const outcome = await derive([LIBERTY, join(folder, "top.txt.gz")]);
    expect(outcome.table).toEqual(table);
    expect(outcome.result.warnings).toEqual([expect.stringMatching(/:2 includes `gone.l`/)]);
  });

  test.each([
    ["* cut\n.subckt lm_inv I O\nM1 O I 0 0 nmos", /has no `.ends`/, 2],
    [".subckt lm_inv I O\nM1 O I w=1\n.ends", /needs a drain/, 2],
    ["\n\n.ends", /follows no `.subckt`/, 3],
    ["+ w=1", /continues no line/, 1],
    [".subckt a b\n.ends\n.subckt a c\n.ends", /differs from that at .*:1/, 3],
    ["* nothing", /has no `.subckt`/, undefined],
  ])("refuses %j", async (text, message, line) => {
    await expect(tableOf(text)).rejects.toMatchObject({
      code: "bad-spice",
      message: expect.stringMatching(message),
      location: { line },
    });
  });

  test("refuses another library's cells", async () => {
    await expect(tableOf(".subckt INVX1 A Y\n.ends")).rejects.toThrow(/no subcircuit is a cell/);
  });

  const inverter = "M1 O I vss vss nmos w=1 l=1\nM2 O I vdd vdd pmos w=1 l=1";
  test.each([
    [inverter.replace("O I vss", "O vss vss"), /no sure value at I=1/],
    ["X1 I O vdd vss lm_buf1", /another value than Liberty at I=0/],
    [`${inverter}\nQ1 O I vss npn`, /`Q1` is no transistor/],
    [`${inverter}\nR1 O vdd 10k`, /too large for a wire/],
    [inverter.replace("w=1", "w='2 * unit'"), /is no positive number/],
    [inverter.replace("nmos", "odd"), /whether `odd` is nmos/],
    [inverter.replaceAll("vdd", "high"), /known power pin/],
    ["X1 I O vdd vss missing", /`missing` is not defined/],
    ["X1 I O vdd vss lm_inv", /contains itself/],
  ])("says why it skips %j", async (body, reason) => {
    const buffer = /\.SUBCKT lm_buf1[^]*?\.ENDS/.exec(CDL_TEXT)[0];
    const { skipped } = await tableOf(`${buffer}\n.subckt lm_inv I O vdd vss\n${body}\n.ends`);
    expect(skipped).toEqual({ lm_inv: expect.stringMatching(reason) });
  });
});
