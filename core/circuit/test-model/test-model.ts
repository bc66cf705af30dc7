/** The combinational view of a design under its scan architecture, for test generation. */
import type { Architecture } from "../../model/architecture.js";
import type { FaultModel } from "../../model/faults.js";
import { namesSignalsOnly } from "../../model/netlist.js";
import type { Netlist } from "../../model/netlist.js";
import type { Column, Launch } from "../../model/patterns.js";
import { INPUT, OUTPUT_SLOT } from "../circuit.js";
import { collapseFaults } from "../faults/collapse.js";
import type { CollapsedFaults } from "../faults/collapse.js";
import type { TestProblem } from "../faults/problem.js";
import type { LogicModel } from "../logic-model.js";
import { placeTargets } from "./place-targets.js";
import type { PlacedFault } from "./place-targets.js";
import { classShiftStatus, UNDECIDED } from "./shift-faults.js";
import { unrollTest } from "./unroll-test.js";

export interface TestModel {
  readonly logic: LogicModel;
  readonly faultModel: FaultModel;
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

/** `launch` is `none` for stuck-at faults. Transition patterns hold the ports through both pulses. */
export function buildTestModel(
  netlist: Netlist,
  architecture: Architecture,
  launch: Launch,
): TestModel {
  const unrolled = unrollTest(netlist, architecture, launch);
  const { logic, unroller, stimulus, first, frame, outputs, outputGates, legal } = unrolled;
  const { builder } = unroller;
  const { protocol } = architecture;
  const { asPins } = stimulus.frame;
  const faultModel = launch === "none" ? "stuck-at" : "transition";
  const faults = collapseFaults(logic, faultModel, asPins && namesSignalsOnly(netlist));
  const { classes } = faults;
  const shiftStatus = first
    ? new Uint8Array(classes.gate.length).fill(UNDECIDED)
    : classShiftStatus(logic, architecture, faults);
  const placed: PlacedFault[] = [];
  classes.gate.forEach((gate, faultClass) => {
    const slot = classes.slot[faultClass];
    const captured = first ? unroller.find(frame.settled, gate) : -1;
    const copies = first ? (captured < 0 ? [] : [captured]) : unroller.copiesOf(gate);
    if (shiftStatus[faultClass] !== UNDECIDED || copies.length === 0) return;
    // A stored bit has no faults of its own, so an input gate here is a port's.
    if (
      logic.circuit.kind[gate] === INPUT &&
      protocol.clocks.some(({ port }) => stimulus.inputGate(port) === gate)
    )
      return;
    const source =
      slot === OUTPUT_SLOT ? gate : logic.circuit.fanin[logic.circuit.faninStart[gate] + slot];
    const condition = first ? unroller.valueOf(first.settled, source) : -1;
    placed.push({ faultClass, copies, slot, stuck: classes.stuck[faultClass], condition });
  });
  const unfaulted = {
    circuit: builder.finish(),
    inputs: Int32Array.from(stimulus.gates),
    outputs: Int32Array.from(outputGates),
    legal,
  };
  return {
    logic,
    faultModel,
    launch,
    faults,
    shiftStatus,
    ...placeTargets(unfaulted, placed),
    inputs: stimulus.columns,
    outputs,
    asPins,
  };
}
