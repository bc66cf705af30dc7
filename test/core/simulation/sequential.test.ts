import { INPUT } from "../../../core/circuit/circuit.js";
import { ASK } from "../../../core/circuit/program-pins.js";
import { Random } from "../../../core/math/random.js";
import { buildCycleModel } from "../../../core/circuit/cycle-model.js";
import { FrameMaker } from "../../../plugins/partial-scan/frames/frame-maker.js";
import { controlStatus } from "../../../core/atpg/driver/grade-program.js";
import { firstDetectingSteps } from "../../../core/simulation/sequential/first-detections.js";
import { ProgramSimulator } from "../../../core/simulation/sequential/program-simulator.js";
import { unrollFrames } from "../../../plugins/partial-scan/frames/time-frames.js";
import { undetectedByProgram } from "../../../core/simulation/run-program.js";
import { UNDECIDED } from "../../../core/circuit/test-model/shift-faults.js";
import { fileWith } from "../../support/environment.js";
import { randomDesign } from "../../support/random-design.js";
import { run } from "../../support/run.js";
import { filesWith, scan } from "../../support/small-design.js";

const progress = async () => {};

test.each([1, 2, 3, 4])("on design %i both sequential simulators detect the same", async (seed) => {
  const { files, params } = randomDesign(seed, ["oddFlops", "hierarchy"]);
  const { artifacts } = await run("partial-scan", filesWith(files), { ...params, effort: "low" });
  const { netlist, architecture, program } = artifacts;
  const model = buildCycleModel(netlist, architecture.protocol);
  const status = controlStatus(model, architecture);
  const faults = [...status.keys()].filter((fault) => status[fault] === UNDECIDED);
  // A part of the program leaves many faults undetected.
  const steps = program.steps.slice(0, 10);
  const first = await firstDetectingSteps(model, steps, faults, progress);
  const { gate, slot, stuck } = model.faults.classes;
  const lines = faults.map((each) => ({ gate: gate[each], slot: slot[each], stuck: stuck[each] }));
  const missed = await undetectedByProgram(model.logic, { ...program, steps }, lines, { progress });
  expect(faults.filter((fault) => first[fault] < 0)).toEqual(missed.map((at) => faults[at]));
  expect(missed.length).toBeGreaterThan(0);
  expect(missed.length).toBeLessThan(faults.length);
});

test("faults on long chains with inversions show as in the cycle simulator", async () => {
  const cells = Array.from({ length: 26 }, (_, at) => {
    const cell = at % 3 === 0 ? "keepbar" : "keep";
    return `${cell} f${at} ck n${at} q${at}; notboth g${at} q${(at + 5) % 26} q${(at + 9) % 26} n${at}`;
  });
  const design = `input ck; output q0; ${cells.join(";")}`;
  const { artifacts } = await scan(design, { verify: "none", chains: 2 });
  const { netlist, architecture, program } = artifacts;
  const model = buildCycleModel(netlist, architecture.protocol);
  const status = controlStatus(model, architecture);
  const faults = [...status.keys()].filter((fault) => status[fault] === UNDECIDED);
  const { gate, slot, stuck } = model.faults.classes;
  const lines = faults.map((each) => ({ gate: gate[each], slot: slot[each], stuck: stuck[each] }));
  const steps = program.steps.slice(0, 5);
  const missed = await undetectedByProgram(model.logic, { ...program, steps }, lines, { progress });
  // Alone, most faults get code that leaves out the logic.
  const isMissed = (fault) =>
    new ProgramSimulator(model, [fault]).run(steps).detections.length === 0;
  expect(faults.filter(isMissed)).toEqual(missed.map((at) => faults[at]));
  const first = await firstDetectingSteps(model, steps, faults, progress);
  expect(faults.filter((fault) => first[fault] < 0)).toEqual(faults.filter(isMissed));
  expect(missed.length).toBeGreaterThan(10);
  expect(missed.length).toBeLessThan(faults.length - 60);
});

test("a long shift skips the unscanned pipeline, and still leaves it the right values", async () => {
  const ring = [...Array(12).keys()].map(
    (at) => `r${at} = DFF(n${at})\nn${at} = XOR(r${at}, r${(at + 1) % 12}, p3)`,
  );
  const pipeline = "p1 = DFF(m1)\nm1 = NAND(r0, r5)\np2 = DFF(m2)\nm2 = XOR(p1, r7)\np3 = DFF(p2)";
  const bench = `INPUT(a)\nOUTPUT(y)\ny = XOR(a, p3)\n${pipeline}\n${ring.join("\n")}\n`;
  const params = { method: "ballast", include: "r*", atpg: false };
  const { netlist, architecture } = (
    await run("partial-scan", [fileWith("pipe.bench", bench)], params)
  ).artifacts;
  const model = buildCycleModel(netlist, architecture.protocol);
  const pin = model.pins.inputIndex.get("scan_in");
  const [whole, single] = [new ProgramSimulator(model), new ProgramSimulator(model)];
  const shift = (values) => ({
    kind: "shift",
    length: values.length,
    ...model.pins.shiftCycle(),
    loads: [{ pin, values }],
    unloads: [],
  });
  const seen = new Set();
  for (const values of new Random(1).patterns(12, 20)) {
    const step = shift(values);
    step.unloads = [{ pin: model.pins.outputIndex.get("scan_out"), values: values.map(() => ASK) }];
    whole.run([step]);
    single.run([...values].map((value) => shift(Uint8Array.of(value))));
    expect(whole.state()).toEqual(single.state());
    seen.add(whole.state().join(""));
  }
  expect(architecture.cells.length).toBeLessThan(15);
  expect(seen.size).toBeGreaterThan(6);
});

test("Gupta's kernel of five blocks unrolls to 11 copies and condenses to 7", async () => {
  const bench = `INPUT(a)\nINPUT(c)\nOUTPUT(C)\nOUTPUT(D)\nOUTPUT(E)
    A = NOT(a)\nB = NOT(ab)\nC = NAND(bc, c)\nD = NOR(cd, e3)\nE = NOT(ae)
    ab = DFF(A)\nbc = DFF(B)\ncd = DFF(C)\nae = DFF(A)\ne1 = DFF(E)\ne2 = DFF(e1)\ne3 = DFF(e2)\n`;
  const params = { method: "acyclic", atpg: false };
  const { artifacts } = await run("partial-scan", [fileWith("five.bench", bench)], params);
  const { netlist, architecture, partialScan } = artifacts;
  expect(partialScan).toMatchObject({ depth: 4, portFrames: [0, 1] });
  const model = buildCycleModel(netlist, architecture.protocol);
  const maker = new FrameMaker(model, [], partialScan.running);
  const fixed = maker.fixed([], true);
  const copiesWith = (portFrames) => {
    const frames = [0, 1, 2, 3, 4].map((time) => ({
      loads: time === 0,
      newPorts: portFrames.includes(time),
      fixed,
      observed: time === 4,
      scanHolds: false,
    }));
    const { kind, faninStart } = unrollFrames(model, maker.shape(frames), []).problem.circuit;
    return kind.filter((each, gate) => each < INPUT && faninStart[gate + 1] > faninStart[gate]);
  };
  expect(copiesWith([0, 1, 2, 3, 4])).toHaveLength(11);
  expect(copiesWith([0, 1])).toHaveLength(7);
});
