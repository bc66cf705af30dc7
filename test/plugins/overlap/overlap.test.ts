import { StepMaker } from "../../../core/atpg/driver/step-maker.js";
import { Random } from "../../../core/math/random.js";
import { X } from "../../../core/model/logic.js";
import { Shifter } from "../../../plugins/overlap/search/shifter.js";
import { fileWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { smallDesign } from "../../support/small-design.js";

/** Seven flip-flops in a row, with the test model's columns for the cells of each chain. */
async function sevenCells(recipe, params, cellAt = () => "keep") {
  const cells = [0, 1, 2, 3, 4, 5, 6].map((at) => `${cellAt(at)} f${at} c q${at} q${at + 1}`);
  const files = smallDesign(["input c q0; output q7", ...cells].join(";"));
  const { testModel, architecture, scanAccess } = (await run(recipe, files, params)).artifacts;
  const maker = new StepMaker(testModel, architecture);
  const shifter = new Shifter(maker, architecture, scanAccess?.select, true);
  return { maker, shifter, columns: maker.columnsOf(architecture).flat() };
}

test("Table 1 of Chang and Lin takes 4 shifts, and leaves xxxx100", async () => {
  const { maker, shifter, columns } = await sevenCells("scan", {});
  const nearest = ["d001d10", "1d0d010", "1d0d0d0"].map((row) => columns[row.lastIndexOf("d")]);
  expect(nearest.map((column) => shifter.distance[column])).toEqual([3, 4, 2]);
  const shifts = shifter.bringingOut(nearest);
  expect(shifts).toEqual([4]);
  const contents = new Uint8Array(maker.model.inputs.length);
  columns.forEach((column, depth) => (contents[column] = Number("1001010"[depth])));
  const kept = shifter.shifted(contents, shifts);
  expect(columns.map((column) => "01x"[kept[column]]).join("")).toBe("xxxx100");
});

const inverting = (at) => (at % 3 === 1 ? "keepbar" : "keep");

describe.each([
  ["one chain", "scan", {}],
  ["uneven chains", "scan", { chains: 2 }],
  ["sub-chains", "parity-scan", { subchains: 3, effort: "low" }],
])("on %s with inverting cells", (_, recipe, params) => {
  let made;
  beforeAll(async () => (made = await sevenCells(recipe, params, inverting)));

  test("partial shifts leave what the simulated hardware holds", () => {
    const { maker, shifter, columns } = made;
    const random = new Random(1);
    const draft = maker.draft();
    draft.append([maker.pins.setup(), ...shifter.chainTest(random)]);
    for (let round = 0; round < 30; round++) {
      const shifts = shifter.full.map((full) => random.below(full + 1));
      const row = shifter
        .shifted(maker.contents(draft), shifts)
        .map((value) => (value === X ? random.below(2) : value));
      draft.append(shifter.steps(shifts, row, round));
      const held = maker.contents(draft);
      expect(columns.map((column) => held[column])).toEqual(columns.map((column) => row[column]));
    }
  });

  test("a cube is fitted with the fewest shifts", () => {
    const { maker, shifter, columns } = made;
    const random = new Random(2);
    for (let round = 0; round < 30; round++) {
      const contents = random.bits(maker.model.inputs.length).slice();
      const cube = contents.map(() => Math.min(X, random.below(4)));
      const fewest = shifter.full.map((full, bank) =>
        [...Array(full + 1).keys()].find((count) => {
          const kept = shifter.shifted(contents, shifter.full.with(bank, count));
          return columns.every((column) => kept[column] + cube[column] !== 1);
        }),
      );
      const none = shifter.full.map(() => 0);
      expect(shifter.fitting(contents, cube, none)).toEqual(fewest);
    }
  });
});

test("where overlap gains nothing, a smaller compact set shortens the program", async () => {
  // Each capture leaves nearly all zeros, so without partial shifts every pattern needs a full load.
  const flipFlop = (at) => `q${at % 14}`;
  const lines = Array.from({ length: 14 }, (_, at) => [
    `q${at} = DFF(d${at})`,
    `m${at} = NOR(${flipFlop(at + 1)}, ${flipFlop(at + 3)})`,
    `d${at} = AND(m${at}, ${[2, 4, 5].map((step) => flipFlop(at + step))})`,
  ]);
  const text = ["INPUT(a)", "OUTPUT(y)", "y = BUFF(a)", ...lines.flat()].join("\n");
  const params = { effort: "low", verify: "full" };
  const steps = [{ id: "schedule-overlap", with: { partialShifts: false } }];
  const recipe = fileWith("flow.yaml", JSON.stringify({ version: 1, extends: "overlap", steps }));
  const files = [fileWith("design.bench", text)];
  const { metrics } = (await run(recipe, files, params)).result;
  expect(metrics.patterns).toBeLessThan((await run("scan", files, params)).result.metrics.patterns);
  expect(metrics).toMatchObject({
    lostFaults: 0,
    testCycles: metrics.chainTestCycles + metrics.fullScanCycles,
  });
});
