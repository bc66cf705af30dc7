/** The combinational view of a design under its scan architecture, for test generation. */
import type { Architecture } from "../../model/architecture.js";
import { STUCK_AT } from "../../model/faults.js";
import { namesSignalsOnly, type Netlist } from "../../model/netlist.js";
import type { Column, Launch } from "../../model/patterns.js";
import { collapseFaults, type CollapsedFaults } from "../faults/collapse.js";
import { ALWAYS } from "../faults/conditions.js";
import type { TestProblem } from "../faults/problem.js";
import type { LogicModel } from "../logic-model.js";
import { ConditionGates, PlacedFaults, placeTargets } from "./place-targets.js";
import { classShiftStatus, UNDECIDED } from "./shift-faults.js";
import { unrollTest, type UnrolledTest } from "./unroll-test.js";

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

/** An at-speed pattern holds the ports through both pulses; `launch` says what the first one is. */
export function buildTestModel(
  netlist: Netlist,
  architecture: Architecture,
  faultModel = STUCK_AT,
  launch: Launch = "capture",
): TestModel {
  if (!faultModel.atSpeed) launch = "none";
  const unrolled = unrollTest(netlist, architecture, launch, undefined, faultModel.constraints);
  const { logic, unroller, stimulus, outputs, outputGates, legal } = unrolled;
  const { asPins } = stimulus.frame;

  const faults = collapseFaults(logic, faultModel, asPins && namesSignalsOnly(netlist));
  const shiftStatus = classShiftStatus(logic, architecture, faults);
  const clockPorts = new Set(
    architecture.protocol.clocks.map(({ port }) => stimulus.inputGate(port)),
  );
  const placed = placeFaults(
    unrolled,
    faults,
    (each) => shiftStatus[each] === UNDECIDED && !clockPorts.has(faults.classes.gate[each]),
  );
  const unfaulted = {
    circuit: unroller.builder.finish(),
    inputs: Int32Array.from(stimulus.gates),
    outputs: Int32Array.from(outputGates),
    legal,
  };
  return {
    logic,
    architecture,
    faultModel: faultModel.name,
    launch,
    faults,
    shiftStatus,
    ...placeTargets(unfaulted, placed),
    inputs: stimulus.columns,
    outputs,
    asPins,
  };
}
