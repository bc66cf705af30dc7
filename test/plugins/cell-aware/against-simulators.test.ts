import { testWith } from "../../support/environment.js";
import { runBuilt } from "../../support/run.js";
import { compile } from "../exporters/support.js";
import {
  CDL,
  derive,
  expand,
  gateDesign,
  GATES,
  inputsOf,
  LIBERTY,
  N_STRENGTH,
  simulateShorts,
  transistorsOf,
} from "./support.js";

const simulated = new Map();

/** With drivers as weak as a stack of four, and with very strong ones. */
function shortsOf(cell) {
  if (!simulated.has(cell))
    simulated.set(
      cell,
      [0.25, 8].map((size) => simulateShorts(cell, size)),
    );
  return simulated.get(cell);
}

/** The shorts and rows in which ngspice gives a definite wrong level, whatever the driver. */
function wrongInSpice(cell, truth) {
  const runs = shortsOf(cell);
  return [...runs[0].keys()].flatMap((defect) =>
    [...truth].flatMap((good, row) =>
      runs.every((each) => Math.abs(each.get(defect)[row] - good) > 0.7)
        ? `${cell} ${defect}: ${1 - good} in row ${row}`
        : [],
    ),
  );
}

function claimedFor(cell, { shorts }) {
  return shorts.flatMap(({ defects, shows }) =>
    defects.flatMap((defect) =>
      shows.flatMap(({ value, rows }) =>
        expand(rows).map((row) => `${cell} ${defect}: ${value} in row ${parseInt(row, 2)}`),
      ),
    ),
  );
}

for (const [title, options, leastShare] of [
  ["in any process", {}, 0.4],
  ["with a known strength", { nStrength: N_STRENGTH }, 0.5],
])
  testWith("ngspice")(`ngspice confirms every row of every short, ${title}`, async () => {
    const { cells } = (await derive([LIBERTY, CDL], options)).table;
    expect(Object.keys(cells)).toEqual([...GATES].sort());
    const found = GATES.flatMap((cell) => wrongInSpice(cell, cells[cell].outputs.O));
    const claimed = GATES.flatMap((cell) => claimedFor(cell, cells[cell]));
    expect(claimed.filter((each) => !found.includes(each))).toEqual([]);
    expect(claimed.length / found.length).toBeGreaterThan(leastShare);
  });

/** The cell with the truth table that ngspice gives it. */
function shortedModel(cell, defect) {
  if (!defect) return `${cell} whole (${inputsOf(cell).join(", ")}, out);`;
  const levels = shortsOf(cell)[1].get(defect);
  const truth = levels.map((level) => Math.round(level)).join("");
  return `wire [0:${levels.length - 1}] truth = ${levels.length}'b${truth};
    assign out = truth[{${inputsOf(cell).join(", ")}}];`;
}

/** The cell's switches less one. A stage that floats keeps its value. */
function openedModel(cell, defect) {
  const transistors = transistorsOf(cell);
  const stages = new Set(["O", ...transistors.map(({ g }) => g)]);
  const switches = transistors
    .filter(({ name }) => `${name} open` !== defect)
    .map(({ model, d, g, s }) => `${model.slice(3)} (at_${d}, at_${s}, kept_${g});`);
  const keepers = [...stages].map(
    (node) => `reg kept_${node};
      wire #0.001 late_${node} = ${inputsOf(cell).includes(node) ? node : `at_${node}`};
      always @(late_${node}) if (late_${node} !== 1'bz) kept_${node} = late_${node};`,
  );
  const wires = new Set(transistors.map(({ d }) => `at_${d}`));
  return `supply0 at_VSS; supply1 at_VDD; wire ${[...wires].join(", ")};
    ${[...keepers, ...switches].join("\n")}
    assign out = kept_O;`;
}

/** Detected faults of different gates, with the first defect that each stands for. */
function sample(faultsText, count) {
  const rows = faultsText.split("\n").map((line) => line.split("\t"));
  const detected = rows.filter(
    ([instance, , , , status, label]) =>
      /^g\d/.test(instance) && status === "detected" && Boolean(label),
  );
  const instances = [...new Set(detected.map(([instance]) => instance))].slice(-count);
  return instances.map((instance, at) => {
    const own = detected.filter((row) => row[0] === instance);
    return { instance, defect: own[at % own.length][5].split(",")[0] };
  });
}

for (const [cellDefects, modelOf] of [
  ["shorts", shortedModel],
  ["opens", openedModel],
])
  testWith("ngspice", "iverilog")(`25 changed cells with ${cellDefects} fail the testbench`, () => {
    const params = { faultModel: "cell-aware", cellDefects, nStrength: N_STRENGTH };
    const { read } = runBuilt("scan", [LIBERTY, CDL, gateDesign()], params);
    const faults = sample(read("faults.tsv"), 25);
    let netlist = read("netlist.v");
    const models = faults.map(({ instance, defect }, index) => {
      const [use, cell] = new RegExp(`(\\S+) ${instance} `).exec(netlist);
      netlist = netlist.replace(use, `changed${index} ${instance} `);
      const inputs = inputsOf(cell).join(", ");
      // Without its defect the same kind of model must pass.
      return `module good${index} (input ${inputs}, output out); ${modelOf(cell)} endmodule
        module bad${index} (input ${inputs}, output out); ${modelOf(cell, defect)} endmodule
        module changed${index} (input ${inputs}, output O);
          good${index} one (${inputs}, good);
          bad${index} other (${inputs}, bad);
          assign O = $test$plusargs("fault${index}.") ? bad : good;
        endmodule`;
    });
    const simulate = compile({
      "testbench.v": read("testbench.v"),
      "netlist.v": netlist,
      "cells.v": [read("cells.v"), ...models].join("\n"),
    });
    expect(simulate().output).toMatch(/SCANLOOM PASS/);
    expect(faults).toHaveLength(25);
    const escapes = faults.filter(
      (_, index) => !/got [01][^]*SCANLOOM FAIL/.test(simulate(`+fault${index}.`).output),
    );
    expect(escapes).toEqual([]);
  });
