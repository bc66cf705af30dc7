import { join } from "node:path";
import { runRecipe } from "../../core/index.js";
import { fileWith, folderWith, testWith } from "../support/environment.js";
import { HARDWARE_RECIPES, outcomeOf, writeDesign } from "../support/every-recipe.js";
import { isEquivalent } from "../support/equivalence.js";
import { verilogText } from "../support/odd-library.js";
import { FEATURES, randomDesign } from "../support/random-design.js";
import { run } from "../support/run.js";
import { filesWith } from "../support/small-design.js";

/** Set SCANLOOM_SEEDS to try more designs. */
const SEEDS = Number(process.env.SCANLOOM_SEEDS ?? 6);
const MODELS = [{}, { faultModel: "transition" }, { faultModel: "transition", launch: "shift" }];
const CLOCKING = ["clocks", "edges", "clockGates", "ownTestLogic", "latches", "clockAsData"];

for (let seed = 1; seed <= SEEDS; seed++) {
  const { files, params, features } = randomDesign(seed, [CLOCKING, undefined, FEATURES][seed % 3]);
  const scan = (more) => run("scan", filesWith(files), { ...params, effort: "low", ...more });

  test(`design ${seed} passes its programs, which detect what they claim`, async () => {
    for (const model of MODELS) {
      const { metrics } = (await scan({ ...model, verify: "faults" })).result;
      expect(metrics.verifiedCycles).toBe(metrics.testCycles);
      expect(metrics.verifiedFaults).toBe(metrics.collapsedDetected);
      if (!model.faultModel) expect(metrics.patterns).toBeGreaterThan(0);
    }
  });

  test(`design ${seed} does so with all fault models at once, and behind a clock controller`, async () => {
    const models = ["transition", "stuck-at", "bridging", "cell-aware"];
    const faultModel = (seed % 2 ? models : models.toReversed()).join();
    const { artifacts } = await scan({
      faultModel,
      launch: seed % 4 === 1 ? "shift" : "capture",
      verify: "faults",
    });
    const [{ port }] = artifacts.architecture.protocol.clocks;
    const { metrics } = (
      await scan({ faultModel: "transition,stuck-at", clockControl: port, verify: "faults" })
    ).result;
    expect(metrics.verifiedCycles).toBe(metrics.testCycles);
  });

  testWith("iverilog")(`design ${seed} passes in Icarus`, async () => {
    // A pulse can circle a loop of cells without delay for ever.
    const open = randomDesign(
      seed,
      features.filter((feature) => feature !== "loops"),
    );
    const settings = {
      ...open.params,
      ...MODELS[(seed >> 1) % 3],
      effort: "low",
      verify: "icarus",
    };
    const { metrics } = (await run("scan", filesWith(open.files), settings)).result;
    expect(metrics.verifiedCycles).toBe(metrics.testCycles);
  });

  testWith("yosys", "berkeley-abc")(`design ${seed} keeps its function`, async () => {
    const { out } = await scan({ atpg: false });
    const readCells = `read_verilog -formal ${fileWith("models.v", verilogText())}`;
    const original = fileWith("top.v", files["top.v"]);
    expect(isEquivalent({ readCells, original, out, top: "top" })).toBe(true);
  });
}

/** `npm run bench -- hard-designs` does this for 500 seeds. */
for (let seed = 1; seed <= SEEDS / 2; seed++) {
  testWith(
    "iverilog",
    "yosys",
    "berkeley-abc",
  )(`design ${seed} passes every recipe or is refused`, async () => {
    const design = writeDesign(seed, folderWith());
    const passed = [];
    for (const recipe of Object.keys(HARDWARE_RECIPES))
      if ((await outcomeOf(runRecipe, recipe, design)) === "passed") passed.push(recipe);
    expect(passed).toEqual(expect.arrayContaining(["scan", "kernel-scan", "delay-scan"]));
  });
}

for (let seed = 1; seed <= SEEDS / 3; seed++) {
  const { files, params } = randomDesign(seed, seed % 2 ? CLOCKING : FEATURES);
  const common = { top: "top", effort: "low", verify: "full" };

  test(`design ${seed} passes atpg as scan wrote it, and its patterns read back`, async () => {
    const [library, design] = filesWith(files);
    const scanned = await run("scan", [library, design], { ...params, atpg: false });
    const written = [library, join(scanned.out, "netlist.v")];
    const { out, result } = await run("atpg", written, { ...common, verify: "faults" });
    expect(result.metrics.verifiedCycles).toBe(result.metrics.testCycles);
    expect(result.metrics.verifiedFaults).toBe(result.metrics.collapsedDetected);
    for (const name of ["patterns.txt", "patterns.stil"]) {
      const graded = await run("grade", written, { top: "top", patterns: join(out, name) });
      const { patterns, collapsedDetected } = result.metrics;
      expect(graded.result.metrics).toMatchObject({ patterns, collapsedDetected });
    }
  });
}
