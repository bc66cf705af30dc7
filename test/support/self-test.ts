/** Runs `bist`, and watches the hardware that it made. */
import { logicModelOf } from "../../core/circuit/logic-model.js";
import { CycleSimulator } from "../../core/simulation/cycle-simulator.js";
import { portOf } from "../../core/model/ports.js";
import { expandProgram } from "../../core/model/program.js";
import { wordDesign } from "./data-paths.js";
import { run } from "./run.js";
import { filesWith } from "./small-design.js";

export const QUICK = { maxPatterns: 512, sweepClocks: 96, seeds: 1 };
export const SMALLEST = { weights: ["time=0", "segments=0"], costs: ["multiplexer=0.01"] };

/** On statements for `wordDesign`. `plan` is self-test.json. */
export async function bist(text, params = {}, width = 4) {
  const files = filesWith(wordDesign(text, width));
  const outcome = await run("bist", files, { ...QUICK, ...params });
  const plan = JSON.parse(outcome.read("self-test.json"));
  return { ...outcome, files, plan, metrics: outcome.result.metrics };
}

/** The program that the chip runs by itself. */
export function fieldProgram({ modes, ...whole }) {
  return { ...whole, ...modes?.find(({ name }) => name === "self-test") };
}

/** `done` and `pass` at the end, when every input that the test does not hold is unknown. */
export function verdictWithUnknownInputs({ netlist, program: whole, architecture: { protocol } }) {
  const program = fieldProgram(whole);
  const matters = (port) =>
    port === "bist_start" || protocol.constants.has(port) || protocol.resets.has(port);
  const steps = program.steps.map((step) => ({
    ...step,
    inputs: step.inputs.map((value, at) => (matters(program.inputs[at]) ? value : 2)),
  }));
  const pins = ["bist_done", "bist_pass"].map((name) => portOf(netlist, name).net);
  return watch({ netlist, program: { ...program, steps } }, pins).at(-1);
}

/** By clock of the test, from `start`: the value on each of these nets, 2 if it is unknown. */
export function watch({ netlist, program }, nets) {
  const logic = logicModelOf(netlist);
  const simulator = new CycleSimulator(logic, program);
  const valueAt = (gate) => (simulator.lanesAt(gate, 1) ? 1 : simulator.lanesAt(gate, 0) ? 0 : 2);
  const rows = [];
  for (const cycle of expandProgram(fieldProgram(program))) {
    simulator.apply(cycle);
    if (cycle.step.purpose !== "setup") rows.push(nets.map((net) => valueAt(logic.netGate[net])));
    simulator.pulse(cycle);
  }
  return rows;
}
