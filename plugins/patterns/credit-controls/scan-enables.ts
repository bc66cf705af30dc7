/** A scan enable has a tester cycle to change. One that takes longer makes a cell shift in a capture, or capture in a shift. */
import { setUnder } from "scanloom/sdk/atpg";
import {
  allTargets,
  bitIndex,
  heldInCapture,
  inputGatesOf,
  logicInShift,
} from "scanloom/sdk/circuit";
import {
  logicUnder,
  placeTargets,
  ProgramPins,
  sourceOfLine,
  unrollTest,
} from "scanloom/sdk/circuit";
import type { PlacedFault, TestModel, TestProblem } from "scanloom/sdk/circuit";
import { portOf, X } from "scanloom/sdk/netlist";
import { BlockSimulator } from "scanloom/sdk/simulation";
import { launchOf, type Pattern, type PatternSet } from "scanloom/sdk/test";
import { classesOn, testOnlyLines } from "./lines.js";

/** A fault that so many patterns do not show is left as it is. */
const MOST_PATTERNS = 256;

function detectedClasses(
  unfaulted: Omit<TestProblem, "targets">,
  placed: readonly PlacedFault[],
  rows: readonly Uint8Array[],
): number[] {
  const { problem, targetClass } = placeTargets(unfaulted, placed);
  const simulator = new BlockSimulator(problem, true);
  const detected: number[] = [];
  simulator.load(rows);
  simulator.detect(allTargets(problem), (target) => detected.push(targetClass[target]));
  return detected;
}

function placedOn({ faults }: TestModel, faultClass: number, copy: number): PlacedFault {
  const { slot, stuck } = faults.classes;
  return {
    faultClass,
    copies: [copy],
    slot: slot[faultClass],
    stuck: stuck[faultClass],
    condition: -1,
  };
}

/** Those that keep the level of a shift into the capture, and so spoil a response. */
function slowToLeave(
  model: TestModel,
  classes: readonly number[],
  patterns: readonly Pattern[],
): number[] {
  const { logic, architecture, launch, faults } = model;
  const { unroller, stimulus, frame, outputGates, legal } = unrollTest(
    logic.netlist,
    architecture!,
    launch,
    undefined,
    faults.constraints,
  );
  const placed = classes.flatMap((each) => {
    const copy = unroller.find(frame.settled, faults.classes.gate[each]);
    return copy < 0 ? [] : placedOn(model, each, copy);
  });
  const [inputs, outputs] = [Int32Array.from(stimulus.gates), Int32Array.from(outputGates)];
  const rows = patterns.map((pattern) => pattern.inputs);
  return detectedClasses(
    { circuit: unroller.builder.finish(), inputs, outputs, legal },
    placed,
    rows,
  );
}

/** Those that keep the level of a capture into the next shift, and so put a wrong bit on its way out. */
function slowToReturn(
  model: TestModel,
  classes: readonly number[],
  patterns: readonly Pattern[],
): number[] {
  const { logic, architecture, faults } = model;
  const { circuit, netlist, bits } = logic;
  const inputs = inputGatesOf(circuit);
  const values = new Uint8Array(circuit.size).fill(X);
  const pins = new ProgramPins(netlist, architecture!.protocol);
  const shifting = logicInShift(logic, architecture!.protocol).values;
  for (const gate of inputs) values[gate] = shifting[gate];
  const scanIns = new Set(architecture!.cells.map(({ scanIn }) => scanIn));
  pins.shiftCycle().inputs.forEach((level, pin) => {
    const port = pins.header.inputs[pin];
    if (level < X && !scanIns.has(port))
      values[logic.ports[portOf(netlist, port).index].input] = level;
  });
  const stored = model.outputs.map((column) =>
    column.kind === "state" ? bits[bitIndex(logic, column.instance, column.state)] : undefined,
  );
  const rows = patterns.map(({ outputs }) => {
    stored.forEach((bit, column) => bit && (values[bit.output] = outputs[column]));
    return Uint8Array.from(inputs, (gate) => values[gate]);
  });
  const outputs = Int32Array.from(stored.flatMap((bit) => bit?.next ?? []));
  const placed = classes.map((each) => placedOn(model, each, faults.classes.gate[each]));
  return detectedClasses({ circuit, inputs, outputs, legal: -1 }, placed, rows);
}

export function scanEnableClasses(model: TestModel, given: PatternSet): number[] {
  const { logic, architecture, faults } = model;
  const { protocol } = architecture!;
  const set = setUnder(model, given);
  const patterns = set.patterns
    .filter(
      (pattern) =>
        launchOf(set, pattern) === model.launch && pattern.outputs.some((value) => value !== X),
    )
    .slice(0, MOST_PATTERNS);
  const inShift = logicInShift(logic, protocol).values;
  const inCapture = logicUnder(logic, heldInCapture(protocol), protocol.clocks).values;
  const isTestOnly = testOnlyLines(model);
  const classes = classesOn(model, (gate, slot) => {
    const source = sourceOfLine(logic.circuit, gate, slot);
    return (inShift[source] ^ inCapture[source]) === 1 && isTestOnly(gate, slot);
  });
  const { gate, slot, stuck } = faults.classes;
  const holding = (levels: Uint8Array): number[] =>
    classes.filter(
      (each) => levels[sourceOfLine(logic.circuit, gate[each], slot[each])] === stuck[each],
    );
  return [
    ...slowToLeave(model, holding(inShift), patterns),
    ...slowToReturn(model, holding(inCapture), patterns),
  ];
}
