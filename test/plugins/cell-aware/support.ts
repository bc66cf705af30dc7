/** The loom cells as ngspice and Icarus see them, with none of the family's code. */
import { readFileSync } from "node:fs";
import { Random } from "../../../core/math/random.js";
import { packagePath } from "../../../core/package-root.js";
import { fileWith, folderWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { tool } from "../exporters/support.js";

export const LIBERTY = packagePath("recipes/designs/loom.lib");
export const CDL = packagePath("recipes/designs/loom.cdl");
export const CDL_TEXT = readFileSync(CDL, "utf8");

/** The ports and device lines of each subcircuit. */
const SUBCIRCUITS = new Map(
  [...CDL_TEXT.matchAll(/\.SUBCKT (\S+) (.*)\n.*\n([^]*?)\n\.ENDS/g)].map(
    ([, name, ports, body]) => [
      name,
      { ports: ports.split(" "), lines: body.split("\n").map((line) => line.split(" ")) },
    ],
  ),
);

export const GATES = [...SUBCIRCUITS.keys()];

export const inputsOf = (cell) => SUBCIRCUITS.get(cell).ports.slice(0, -3);

export function transistorsOf(cell, path = "", nodes = SUBCIRCUITS.get(cell).ports) {
  const { ports, lines } = SUBCIRCUITS.get(cell);
  const outer = (node) => nodes[ports.indexOf(node)] ?? path.replace("/", "_") + node;
  return lines.flatMap(([name, ...words]) => {
    if (name.startsWith("X"))
      return transistorsOf(words.at(-1), `${name}/`, words.slice(0, -2).map(outer));
    const [d, g, s] = words.slice(0, 3).map(outer);
    return { name: path + name, d, g, s, model: words[4], rest: words.slice(3).join(" ") };
  });
}

/** Runs only the steps that make cell-faults.json. */
export async function derive(files, options = {}, more = {}) {
  const steps = [
    { use: "read-liberty" },
    { use: "read-spice" },
    { use: "derive-cell-table", with: options },
    { use: "write-cell-table" },
  ];
  const recipe = fileWith("table.yaml", JSON.stringify({ version: 1, steps }));
  const outcome = await run(recipe, files, {}, more);
  return { ...outcome, table: JSON.parse(outcome.read("cell-faults.json")) };
}

/** Every row, or pair of rows, of some cubes. */
export function expand(cubes) {
  const rows = cubes.flatMap((cube) =>
    cube.includes("-") ? expand([cube.replace("-", "0"), cube.replace("-", "1")]) : cube,
  );
  return [...new Set(rows)].sort();
}

const VOLTS = 1.2;
export const N_STRENGTH = 2.5;

/** An inverter whose transistors are so many times as wide as those of lm_inv. */
const inverter = (name, input, output, size) => `
  mn${name} ${output} ${input} 0 0 lm_nmos w=${0.4 * size}u l=0.13u
  mp${name} ${output} ${input} VDD VDD lm_pmos w=${0.8 * size}u l=0.13u`;

/** For each short: the output in every row, as a share of the supply, with drivers of this size. */
export function simulateShorts(cell, driverSize) {
  const [inputs, transistors] = [inputsOf(cell), transistorsOf(cell)];
  const shorts = transistors.flatMap((each) =>
    ["d-s", "g-d", "g-s"].map((kind) => ({
      name: `${each.name} short ${kind}`,
      nodes: `${each[kind[0]]} ${each[kind[2]]}`,
    })),
  );
  const drivers = inputs.map((pin, position) => {
    const above = (bit) => `floor((v(row) + 0.5) / ${2 ** (inputs.length - position - 1 + bit)})`;
    const source = `b${pin} not${pin} 0 v=${VOLTS} * (1 - ${above(0)} + 2 * ${above(1)})`;
    return source + inverter(pin, `not${pin}`, pin, driverSize);
  });
  const trials = shorts.map(
    (_, at) => `alter r${at} 5
      dc vrow 0 ${2 ** inputs.length - 1} 1
      echo SHORT
      print col v(O)
      alter r${at} 1e12`,
  );
  const deck = `shorts
    .model lm_nmos nmos level=1 vto=0.35 kp=${120 * N_STRENGTH}u lambda=0.1 gamma=0.3
    .model lm_pmos pmos level=1 vto=-0.35 kp=120u lambda=0.1 gamma=0.3
    vdd VDD 0 ${VOLTS}
    vss VSS 0 0
    vrow row 0 0
    ${drivers.join("\n")}
    ${transistors.map(({ d, g, s, rest }, at) => `m${at} ${d} ${g} ${s} ${rest}`).join("\n")}
    ${shorts.map(({ nodes }, at) => `r${at} ${nodes} 1e12`).join("\n")}
    .control
    ${trials.join("\n")}
    .endc
    .end`.replace(/^ +/gm, "");
  const { output } = tool("ngspice", ["-b", "deck.sp"], folderWith({ "deck.sp": deck }));
  const printed = output.split("SHORT").slice(1);
  return new Map(
    shorts.map(({ name }, at) => {
      const levels = [...printed[at].matchAll(/^\d+\t\S+\t(\S+)/gm)].map(([, v]) => v / VOLTS);
      if (levels.length !== 2 ** inputs.length) throw new Error(printed[at]);
      return [name, levels];
    }),
  );
}

/** Flip-flops, and three of each gate in random logic between them. */
export function gateDesign() {
  const random = new Random(1);
  const states = Array.from({ length: 16 }, (_, bit) => `q${bit}`);
  const nets = [...states];
  const gates = [...GATES, ...GATES, ...GATES].map((cell, at) => {
    const free = [...nets];
    const pins = inputsOf(cell).map(
      (pin) => `.${pin}(${free.splice(random.below(free.length), 1)[0]})`,
    );
    nets.push(`n${at}`);
    return `${cell} g${at} (${pins.join(", ")}, .O(n${at}));`;
  });
  const flipFlops = nets
    .slice(states.length)
    .map((net, bit) => `lm_flop f${bit} (.CLK(clock), .DIN(${net}), .OUT(q${bit}));`);
  return fileWith(
    "mesh.v",
    `module mesh (input clock, output q0);\n${[...gates, ...flipFlops].join("\n")}\nendmodule\n`,
  );
}
