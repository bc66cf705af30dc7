/** The combinational view of a design under its scan architecture, for test generation. */
import type { Architecture } from "../../model/architecture.js";
import type { Constraints } from "../../model/constraints.js";
import { STUCK_AT, type FaultModel } from "../../model/faults.js";
import { derived, namesSignalsOnly, type Netlist } from "../../model/netlist.js";
import type { Column, Launch } from "../../model/patterns.js";
import { actsAtTimes, collapseFaults, type CollapsedFaults } from "../faults/collapse.js";
import { ALWAYS, sourceOfLine, type Ways } from "../faults/conditions.js";
import type { TestProblem } from "../faults/problem.js";
import { logicModelOf, type LogicModel } from "../logic-model.js";
import { ConditionGates, PlacedFaults, placeTargets } from "./place-targets.js";
import { classShiftStatus, shiftStatusOf, UNDECIDED } from "./shift-faults.js";
import { unrollTest, type UnrolledTest } from "./unroll-test.js";
import { takesPins } from "./stimulus.js";

/** One test of a design as a combinational problem, with the meaning of each column. */
export interface TestModel {
  readonly logic: LogicModel;
  /** The chains that it was built for. */
  readonly architecture?: Architecture;
  /** The name of the fault model. */
  readonly faultModel: string;
  readonly launch: Launch;
  readonly faults: CollapsedFaults;
  /** By class: the status that shifting alone gives it, or `UNDECIDED`. */
  readonly shiftStatus: Uint8Array;
  /** Its targets are the undecided classes that have a line in the model. */
  readonly problem: TestProblem;
  readonly targetClass: Int32Array;
  readonly inputs: readonly Column[];
  readonly outputs: readonly Column[];
  /** Set when the flip-flops count as pins, because there are no chains. */
  readonly asPins: boolean;
  /** The classes that act only at times, and may do so in a shift or at another moment of the cycle than the model has. */
  readonly doubtful?: readonly number[];
  /** What it was asked for, which holds for the further fault models too. */
  readonly request?: { readonly faultModel: FaultModel; readonly launch: Launch };
}

/** The faults of each class that the test can reach, on the copies of their gates. */
export function placeFaults(
  { unroller, first, frame }: UnrolledTest,
  faults: CollapsedFaults,
  isWanted: (faultClass: number) => boolean,
): PlacedFaults {
  const conditions = new ConditionGates(unroller.builder);
  const placed = new PlacedFaults();
  faults.classes.gate.forEach((gate, faultClass) => {
    if (!isWanted(faultClass)) return;
    const ways = faults.waysOf(faultClass);
    const settled = unroller.find(frame.settled, gate);
    let copies = first ? [] : unroller.copiesOf(gate);
    // A fault with conditions is aimed at in one moment of the cycle.
    if (first || ways !== ALWAYS) copies = settled >= 0 ? [settled] : copies.slice(0, 1);
    if (copies.length === 0) return;

    const stuck = faults.classes.stuck[faultClass];
    const now = settled >= 0 || ways === ALWAYS ? frame.settled : unroller.phaseOf(gate, copies[0]);
    const condition = conditions.gateFor(ways, stuck, (each) =>
      unroller.valueOf(each.earlier ? first!.settled : now, each.gate),
    );
    placed.push({ faultClass, copies, slot: faults.classes.slot[faultClass], stuck, condition });
  });
  return placed;
}

function problemOf(
  { unroller, stimulus, outputGates, legal }: UnrolledTest,
  placed: PlacedFaults,
): Pick<TestModel, "problem" | "targetClass" | "inputs"> {
  const unfaulted = {
    circuit: unroller.builder.finish(),
    inputs: Int32Array.from(stimulus.gates),
    outputs: Int32Array.from(outputGates),
    legal,
  };
  return { ...placeTargets(unfaulted, placed), inputs: stimulus.columns };
}

function doubtfulClasses(
  { logic, unroller }: UnrolledTest,
  architecture: Architecture,
  faults: CollapsedFaults,
  shiftStatus: Uint8Array,
): number[] {
  if (!actsAtTimes(faults)) return [];
  const { classes, waysOf } = faults;
  const statusOf = shiftStatusOf(logic, architecture);
  const { gate, slot, stuck } = classes;
  return [...gate.keys()].filter(
    (each) =>
      (statusOf(gate[each], slot[each], stuck[each]) !== UNDECIDED ||
        unroller.copiesOf(gate[each]).length > 1) &&
      waysOf(each) !== ALWAYS &&
      shiftStatus[each] === UNDECIDED,
  );
}

/** An at-speed pattern holds the ports through both pulses; `launch` says what the first one is. */
export function buildTestModel(
  netlist: Netlist,
  architecture: Architecture,
  faultModel = STUCK_AT,
  launch: Launch = "capture",
): TestModel {
  const request = { faultModel, launch };
  if (!faultModel.atSpeed) launch = "none";
  const logic = logicModelOf(netlist);
  const asPins = takesPins(logic, architecture);
  const faults = collapseFaults(logic, faultModel, asPins && namesSignalsOnly(netlist));
  const unrolled = unrollTest(
    netlist,
    architecture,
    launch,
    undefined,
    faults.constraints,
    !actsAtTimes(faults),
  );
  const { stimulus, outputs } = unrolled;
  const shiftStatus = classShiftStatus(logic, architecture, faults);
  const doubtful = doubtfulClasses(unrolled, architecture, faults, shiftStatus);
  const clockPorts = new Set(
    architecture.protocol.clocks.map(({ port }) => stimulus.inputGate(port)),
  );
  const placed = placeFaults(
    unrolled,
    faults,
    (each) => shiftStatus[each] === UNDECIDED && !clockPorts.has(faults.classes.gate[each]),
  );
  return {
    logic,
    architecture,
    faultModel: faultModel.name,
    launch,
    faults,
    shiftStatus,
    ...problemOf(unrolled, placed),
    outputs,
    asPins,
    doubtful,
    request,
  };
}

/** A test model, and then one for each fault model that tops it up. */
export const testModelsOf = derived((first: TestModel): readonly TestModel[] => {
  const { logic, architecture, request } = first;
  const further = (request?.faultModel.further ?? []).map((each) =>
    buildTestModel(logic.netlist, architecture!, each, request!.launch),
  );
  return [first, ...further];
});

/** The targets of a model without a launch, in a test that has one. Each counts only where the launch leaves it idle. */
export function afterLaunch(
  { logic, architecture, faults, targetClass }: TestModel,
  launch: Launch,
  constraints?: Constraints,
): Pick<TestModel, "problem" | "targetClass" | "inputs"> {
  const unrolled = unrollTest(
    logic.netlist,
    architecture!,
    launch,
    undefined,
    constraints,
    !actsAtTimes(faults),
  );
  const { unroller, first, frame } = unrolled;
  const { gate, slot, stuck } = faults.classes;
  const isWanted = new Uint8Array(gate.length);
  for (const each of targetClass) {
    const settled = [first!, frame].map((own) => unroller.find(own.settled, gate[each]));
    isWanted[each] = Number(unroller.copiesOf(gate[each]).every((copy) => settled.includes(copy)));
  }
  const waysOf = (each: number): Ways => {
    const source = sourceOfLine(logic.circuit, gate[each], slot[each]);
    const idle = { gate: source, value: stuck[each], earlier: true };
    return faults.waysOf(each).map((way) => [...way, idle]);
  };
  return problemOf(
    unrolled,
    placeFaults(unrolled, { ...faults, waysOf }, (each) => isWanted[each] === 1),
  );
}
