import { logicModelOf } from "../../../core/circuit/logic-model.js";
import { Random } from "../../../core/math/random.js";
import { findNet } from "../../../core/model/names.js";
import { Measures } from "../../../plugins/test-points/search/measures.js";
import { detectionRates } from "../../../plugins/test-points/search/simulation.js";
import { viewOf } from "../../../plugins/test-points/search/view.js";
import { run } from "../../support/run.js";
import { filesWith } from "../../support/small-design.js";

/** No paths meet again in a tree, so the measures are exact there. */
const TREE = {
  p: ["AND", "a", "b", "c"],
  q: ["NOR", "d", "e"],
  r: ["XOR", "q", "f"],
  s: ["NAND", "p", "r"],
  y: ["OR", "s", "g"],
};
const INPUTS = [..."abcdefg"];
const FUNCTIONS = {
  AND: (values) => values.every(Boolean),
  NAND: (values) => !values.every(Boolean),
  OR: (values) => values.some(Boolean),
  NOR: (values) => !values.some(Boolean),
  XOR: ([left, right]) => left !== right,
};

/** What is seen under one pattern, whose last bit drives the control point. */
function seen(pattern, [kind, place], faulty, stuck) {
  const values = Object.fromEntries(INPUTS.map((name, at) => [name, (pattern >> at) & 1]));
  let tapped;
  for (const [net, [type, ...inputs]] of Object.entries(TREE)) {
    values[net] = net === faulty ? stuck : Number(FUNCTIONS[type](inputs.map((i) => values[i])));
    if (net !== place) continue;
    if (kind === "observe") tapped = values[net];
    else if (pattern >> INPUTS.length) values[net] = Number(kind === "force-1");
  }
  return `${values.y} ${tapped}`;
}

test.each([
  ["observe", "r"],
  ["force-1", "p"],
  ["force-0", "s"],
])("with %s at %s, the measures and the simulation agree with brute force", async (kind, place) => {
  const gates = Object.entries(TREE).map(([net, [type, ...ins]]) => `${net} = ${type}(${ins})`);
  const text = [...INPUTS.map((name) => `INPUT(${name})`), "OUTPUT(y)", ...gates].join("\n");
  const { netlist, rules } = (await run("check", filesWith({ "tree.bench": text }))).artifacts;
  const logic = logicModelOf(netlist);
  const view = viewOf(logic, rules.protocol, new Set());
  const gateOf = (net) => logic.netGate[findNet(netlist, net)];
  const point = { kind, gate: gateOf(place) };
  const all = view.faults.gate.map((_, fault) => fault);
  const chancesIn = (measures) => Array.from(all, (fault) => measures.chanceOf(fault));

  const plain = new Measures(view, []);
  const [before, fresh] = [plain, new Measures(view, [point])].map(chancesIn);
  let tried;
  plain.withPoint(point, () => (tried = chancesIn(plain)));
  expect(chancesIn(plain)).toEqual(before);
  expect(fresh).not.toEqual(before);
  const rates = detectionRates(view, [point], all, 4096, new Random(1));
  for (const net of Object.keys(TREE)) {
    for (const stuck of [0, 1]) {
      const detecting = [...Array(256).keys()].filter(
        (pattern) => seen(pattern, [kind, place]) !== seen(pattern, [kind, place], net, stuck),
      );
      const fault = view.faults.start[gateOf(net)] + stuck;
      expect(fresh[fault]).toBeCloseTo(detecting.length / 256, 9);
      expect(tried[fault]).toBeCloseTo(detecting.length / 256, 9);
      expect(Math.abs(rates[fault] - detecting.length / 256)).toBeLessThan(0.07);
    }
  }
});
