import { join } from "node:path";
import { fileWith } from "../../support/environment.js";
import { run, runBuilt, runSteps } from "../../support/run.js";
import { CDL, CDL_TEXT, gateDesign, LIBERTY } from "./support.js";

const DESIGN = [LIBERTY, gateDesign()];
const SHORTS = { faultModel: "cell-aware", cellDefects: "shorts" };
const derived = runBuilt("scan", [...DESIGN, CDL], SHORTS);

const labelsOf = ({ read }, instance) =>
  read("faults.tsv")
    .split("\n")
    .map((line) => line.split("\t"))
    .filter((row) => row[0] === instance)
    .map(([, pin, , value, , label]) => `${pin}=${value} ${label}`);

const modelOf = (files, options = {}, before = []) =>
  runSteps([...before, { use: "faults-cell-aware", with: options }], files);

const DERIVING = [{ use: "read-spice" }, { use: "derive-cell-table" }];

test("gates have their shorts, and flip-flops stuck-at faults", () => {
  expect(derived.result.warnings).toEqual([]);
  expect(derived.result.metrics).toMatchObject({ cellsByRows: 0, cellsByPins: 48, aborted: 0 });
  expect(labelsOf(derived, "g0")).toEqual([
    "O=0 MN1 short d-s, MP1 short g-s",
    "O=1 MN1 short g-s, MP1 short d-s",
  ]);
  expect(labelsOf(derived, "f0")).toContain("DIN=1 ");
});

test("the patterns miss no stuck-at fault", () => {
  const files = [LIBERTY, ...["netlist.v", "patterns.stil"].map((name) => join(derived.out, name))];
  const graded = runBuilt("grade", files).result.metrics;
  expect(graded.detected).toBe(runBuilt("scan", DESIGN).result.metrics.detected);
});

test("the written table gives the same test in place of the netlists", () => {
  const cellTable = join(derived.out, "cell-faults.json");
  const again = runBuilt("scan", DESIGN, { ...SHORTS, cellTable });
  for (const name of ["cell-faults.json", "faults.tsv", "patterns.stil"])
    expect(again.read(name)).toBe(derived.read(name));
});

test.each([
  [({ lm_inv }) => (lm_inv.outputs.O = "01"), /`lm_inv`.*outputs are \{"O":"10"\}/],
  [({ lm_inv }) => (lm_inv.inputs = ["A"]), /its inputs are I\./],
  [({ lm_inv }) => (lm_inv.shorts[0].shows[0].rows = ["-"]), /0 is the good value/],
  [({ lm_inv }) => (lm_inv.shorts[0].shows[0].output = "Y"), /no output `Y`/],
  [({ lm_inv }) => (lm_inv.opens[0].shows[0].rows = ["1"]), /is not two rows/],
  [({ lm_inv }) => (lm_inv.shorts[0].defects = ["a\tb"]), /at cells\/lm_inv\/shorts\/0\/defects/],
  [(cells) => (cells.lm_flop = cells.lm_inv), /not combinational/],
  [(cells) => Object.keys(cells).forEach((name) => delete cells[name]), /has no cell of/],
])("a table that does not fit is refused (%#)", async (change, message) => {
  const table = JSON.parse(derived.read("cell-faults.json"));
  change(table.cells);
  const cellTable = fileWith("cell-faults.json", JSON.stringify(table));
  await expect(runSteps([{ use: "read-cell-table", with: { cellTable } }], DESIGN)).rejects.toThrow(
    message,
  );
});

test("opens are a second model, at speed", async () => {
  const { faultModel } = (await modelOf([...DESIGN, CDL], {}, DERIVING)).artifacts;
  expect(faultModel).toMatchObject({
    name: "cell-aware",
    further: [{ name: "cell-opens", atSpeed: true }],
  });
});

test("one warning names the cells that fall back", async () => {
  const text = CDL_TEXT.replace("MP1 O I0 VDD", "MP1 O I1 VDD").replace("lm_mux2", "other");
  const { result } = await modelOf([...DESIGN, fileWith("cells.cdl", text)], {}, DERIVING);
  expect(result.warnings).toEqual([
    expect.stringMatching(/every combination.*lm_mux2 \(no netlist/),
  ]);
  expect(result.warnings[0]).toMatch(
    /lm_nand2, lm_xnor2 \(its transistors give O no sure value at I0=0 I1=1/,
  );
});

test("without netlists a gate has a fault for each row, and a wide one for each pin", async () => {
  const inputs = [..."abcdefg"];
  const bench = fileWith(
    "wide.bench",
    `${inputs.map((name) => `INPUT(${name})\n`).join("")}OUTPUT(y)\nOUTPUT(z)
    y = NAND(a, b)\nz = OR(${inputs.join(", ")})\n`,
  );
  const { result, read } = await run("atpg", [bench], { faultModel: "cell-aware" });
  expect(result.warnings).toEqual([expect.stringMatching(/every combination of its inputs/)]);
  expect(read("faults.tsv")).toMatch(/\t1\tdetected\tA1=1 A2=1\n/);
  expect(result.metrics).toMatchObject({ faults: 4 + 2 * 8 + 2 * 9, faultCoverage: 100 });
});

test("opens alone need netlists", async () => {
  await expect(modelOf(DESIGN, { cellDefects: "opens" })).rejects.toMatchObject({
    code: "no-cell-opens",
  });
});

test("another fault model refuses a SPICE file", async () => {
  await expect(run("scan", [...DESIGN, CDL])).rejects.toThrow(/no step of `scan` reads this spice/);
});

test("a table given to another fault model draws a warning", async () => {
  const { result } = await run("scan", DESIGN, { cellTable: "cell-faults.json", atpg: false });
  expect(result.warnings).toContainEqual(expect.stringMatching(/`cellTable` has no effect/));
});
