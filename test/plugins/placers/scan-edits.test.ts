import { spawnSync } from "node:child_process";
import { packagePath } from "../../../core/package-root.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { runSteps } from "../../support/run.js";
import { disagreements, offSites, overlaps } from "./checker.js";
import { example, LOOM, LOOM_SCAN, NANGATE, placeEdited, scanEdit, SKY130 } from "./support.js";

const NANGATE_SCAN = scanEdit({
  scanCellOf: (name) => name.startsWith("DFF") && `S${name}`,
  scanIn: "SI",
  enable: "SE",
  out: "Q",
  buffer: ["BUF_X1", "A", "Z"],
});
const SKY130_SCAN = scanEdit({
  scanCellOf: (name) => /__df(rtp|stp|xtp)/.test(name) && name.replace("__df", "__sdf"),
  scanIn: "SCD",
  enable: "SCE",
  out: "Q",
  buffer: ["sky130_fd_sc_hd__buf_1", "A", "X"],
});
const design = (...names) => names.map((name) => dataPath(`designs/${name}`));

async function expectSound(files, edit) {
  const outcome = await placeEdited(files, edit);
  const { def, old, netlist, metrics } = outcome;
  expect(disagreements(def, netlist)).toEqual([]);
  const samePlace = (a, b) => b?.x === a.x && b.y === a.y && b.orientation === a.orientation;
  const cells = [...def.cells.values()];
  const isChanged = ({ name, macro }) => old.cells.get(name)?.macro !== macro;
  const changed = cells.filter(isChanged);
  const shifted = cells.filter(
    (cell) => !isChanged(cell) && !samePlace(cell, old.cells.get(cell.name)),
  );
  const before = new Set(overlaps(old));
  expect(overlaps(def).filter((pair) => !before.has(pair))).toEqual([]);
  expect(offSites(def, [...changed, ...shifted])).toEqual([]);
  expect(metrics).toMatchObject({ shiftedCells: shifted.length, unplacedCells: 0 });
  expect(metrics.widenedCells + metrics.addedCells).toBe(changed.length);

  const gone = [...old.cells.values()].filter(({ name }) => !def.cells.has(name));
  expect(gone.filter(({ macro }) => !/fill|decap/i.test(macro))).toEqual([]);
  expect(gone.length).toBe(metrics.removedFillers);

  const disturbed = new Set([...changed, ...shifted].map(({ name }) => name));
  const wrongRoutes = [...old.nets].filter(([name, { pins, route }]) => {
    const now = def.nets.get(name);
    const intact =
      `${pins}` === `${now.pins}` && !pins.some((pin) => disturbed.has(pin.split(" ")[0]));
    return now.route !== (intact ? route : undefined);
  });
  expect(wrongRoutes).toEqual([]);

  const spots = [...def.pins.values()].map(({ x, y }) => `${x} ${y}`);
  for (const name of ["test_in", "test_out", "test_shift"]) {
    const { x, y, layer } = def.pins.get(name);
    const inset = Math.min(x - def.die[0], y - def.die[1], def.die[2] - x, def.die[3] - y);
    expect(inset >= 0 && inset <= 2 * def.units).toBe(true);
    expect([...old.pins.values()].map((pin) => pin.layer)).toContain(layer);
    expect(spots.filter((spot) => spot === `${x} ${y}`)).toHaveLength(1);
  }
  return outcome;
}

test("the example takes scan cells with no other cell moved", async () => {
  const files = [...LOOM, example("shuttle.v"), example("shuttle.def")];
  const { metrics, text } = await expectSound(files, LOOM_SCAN);
  expect(metrics).toMatchObject({ widenedCells: 297, addedCells: 29, shiftedCells: 0 });
  const { artifacts, result } = await runSteps([], [...LOOM, fileWith("again.def", text)]);
  expect(artifacts.netlist.instanceName).toContain("hop_buffer[10]");
  expect(result.warnings).toEqual([]);
});

test("estimated sizes also serve the cells that scan brings in", async () => {
  const files = [example("loom.lib"), example("shuttle.v")];
  const before = [{ use: "place-rows", with: { rounds: 10 } }];
  const { def, netlist, warnings, metrics } = await placeEdited(files, LOOM_SCAN, { before });
  expect(disagreements(def, netlist)).toEqual([]);
  expect([warnings, metrics.widenedCells]).toEqual([[], 297]);
});

for (const [name, files, edit] of [
  ["gcd", [...NANGATE, ...design("nangate45/gcd/gcd.v", "nangate45/gcd/gcd.def")], NANGATE_SCAN],
  ["routed gcd", [...NANGATE, ...design("nangate45/gcd_routed/gcd_routed.def.gz")], NANGATE_SCAN],
  [
    "unlegalised dynamic_node",
    [...NANGATE, ...design("nangate45/dynamic_node/dynamic_node.def.gz")],
    NANGATE_SCAN,
  ],
  [
    "routed wb_host",
    [...SKY130, ...design("sky130hd/wb_host/wb_host.v.gz", "sky130hd/wb_host/wb_host.def.gz")],
    SKY130_SCAN,
  ],
]) {
  testWith("data")(`${name} stays legal and agrees with the netlist`, async () => {
    const { metrics } = await expectSound(files, edit);
    expect(metrics.widenedCells).toBeGreaterThan(30);
  });
}

test("20,000 cells grow among 200,000", () => {
  const script = packagePath("test/plugins/placers/large-layout.js");
  const { stdout } = spawnSync(process.execPath, [script, "200000"], { encoding: "utf8" });
  expect(JSON.parse(stdout)).toMatchObject({ widenedCells: 20_000, unplacedCells: 0, overlaps: 0 });
});
