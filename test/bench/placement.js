/** `place-rows` against published placements, and how far `place-changes` moves widened cells. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { netPointsUm } from "../../dist/core/physical/placement/wirelength.js";
import { instanceCount, portBits, runRecipe } from "../../dist/core/index.js";
import { manhattan, placedComponent } from "../../dist/core/model/layout.js";
import { FIRST_SIGNAL_NET } from "../../dist/core/model/netlist.js";
import { layoutFiles, printHeader, printRow, scratch } from "./support/measure.js";

/** Those of OpenROAD's placements. */
const UTILISATIONS = { gcd: 0.04, aes: 0.083, ibex: 0.075 };

function runSteps(steps, files) {
  const recipe = join(scratch, "placement.yaml");
  writeFileSync(recipe, JSON.stringify({ version: 1, extends: "read", steps }));
  return runRecipe({ recipe, files, out: join(scratch, "out"), threads: 1 });
}

/** The half perimeters of all nets, and of those that reach no port. */
function wireUm(design) {
  const pointsOf = netPointsUm(design);
  const outer = new Set(portBits(design.netlist).map(({ net }) => net));
  const span = (values) => Math.max(...values) - Math.min(...values);
  const sums = { all: 0, inner: 0 };
  for (let net = FIRST_SIGNAL_NET; net < design.netlist.netName.length; net++) {
    const points = pointsOf(net);
    if (points.length === 0) continue;
    const length = span(points.map(({ x }) => x)) + span(points.map(({ y }) => y));
    sums.all += length;
    if (!outer.has(net)) sums.inner += length;
  }
  return sums;
}

async function placerTable(data) {
  printHeader(
    "Design",
    "Cells",
    "`utilisation`",
    "Published, µm",
    "`place-rows`, µm",
    "Ratio",
    "Ratio, inner nets",
    "Wall s",
  );
  for (const [design, utilisation] of Object.entries(UTILISATIONS)) {
    const files = layoutFiles(data, "nangate45", design);
    const published = wireUm((await runSteps([], files)).artifacts);
    const { artifacts, result } = await runSteps(
      [{ use: "place-rows", with: { utilisation } }],
      files,
    );
    const ours = wireUm(artifacts);
    printRow(
      design,
      instanceCount(artifacts.netlist),
      utilisation,
      ...[published, ours].map(({ all }) => Math.round(all)),
      ...["all", "inner"].map((nets) => (ours[nets] / published[nets]).toFixed(2)),
      result.steps.at(-1).seconds.toFixed(1),
    );
  }
}

async function reachTable(data) {
  printHeader("Design", "`reach`", "Mean move, µm", "Longest move, µm", "Cells shifted");
  const rows = [
    ...[5, 15, 40, undefined].map((reach) => ["sky130hd", "wb_host", reach]),
    ["nangate45", "ibex"],
  ];
  for (const [pdk, design, reach] of rows) {
    const files = layoutFiles(data, pdk, design);
    const before = (await runSteps([], files)).artifacts.layout;
    const steps = [
      { include: "repair" },
      { use: "select-full" },
      { use: "swap-scan-cells" },
      { use: "place-changes", with: { reach } },
    ];
    const { artifacts, result } = await runSteps(steps, files);
    const moves = artifacts.selection.elements.map(({ instance }) => {
      const [from, to] = [before, artifacts.layout].map((each) => placedComponent(each, instance));
      return manhattan(from, to) / before.unitsPerMicron;
    });
    const mean = moves.reduce((sum, move) => sum + move) / moves.length;
    const longest = Math.round(Math.max(...moves));
    printRow(design, reach ?? "None", mean.toFixed(1), longest, result.metrics.shiftedCells);
  }
}

export default async function ({ data }) {
  await placerTable(data);
  await reachTable(data);
}
