/** From what happened to the targets of a test model to the status of every fault. */
import { CircuitBuilder, INPUT, markFanin, UNKNOWN } from "../../circuit/circuit.js";
import { faultListOf } from "../../circuit/faults/collapse.js";
import { lineOfSite } from "../../circuit/faults/conditions.js";
import { hasUnknowns, inputGatesOf } from "../../circuit/faults/problem.js";
import { endpointsOf } from "../../circuit/logic-model.js";
import { ConditionGates, placeTargets } from "../../circuit/test-model/place-targets.js";
import { UNDECIDED } from "../../circuit/test-model/shift-faults.js";
import type { TestModel } from "../../circuit/test-model/test-model.js";
import { Random } from "../../math/random.js";
import { ABORTED, BLOCKED, DETECTED, siteOf, UNTESTABLE } from "../../model/faults.js";
import type { FaultList } from "../../model/faults.js";
import { namesSignalsOnly } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import type { Resources } from "../../resources.js";
import { findUntestable } from "../classify.js";
import { EFFORTS } from "../effort.js";
import type { Generation } from "../generation.js";

const SCREENING_PATTERNS = 1024;

type Proof = Omit<Generation, "pool">;

/** The means for a proof at low effort. */
export function quickProof({ seed, progress }: Resources): Proof {
  return { effort: EFFORTS.low, random: new Random(seed), progress };
}

/**
 * The status of each class. `first` has each target's first detecting pattern, or -1. A target that
 * is not detected is `blocked` if `hasNoTest` says so, and otherwise `aborted`.
 */
export function classStatus(
  model: TestModel,
  first: Int32Array,
  hasNoTest: (target: number) => boolean,
): Uint8Array {
  const status = model.shiftStatus.map((known) => (known === UNDECIDED ? BLOCKED : known));
  model.targetClass.forEach((faultClass, target) => {
    status[faultClass] = first[target] >= 0 ? DETECTED : hasNoTest(target) ? BLOCKED : ABORTED;
  });
  return status;
}

/**
 * Whether the test model already gives the tester everything, so that a second search is needless:
 * no port is held, nothing is unknown, and no fault sits on a clock line, which no pattern sees.
 */
function isUnconstrained(model: TestModel): boolean {
  const { logic, faults, inputs, asPins, problem } = model;
  if (!namesSignalsOnly(logic.netlist) || !asPins || faults.atSpeed) return false;
  const onClockLine = new Uint8Array(logic.circuit.size);
  for (const { clock } of logic.bits) onClockLine[clock] = 1;
  markFanin(logic.circuit, onClockLine);
  const free = new Set(inputs.flatMap((column) => (column.kind === "port" ? column.port : [])));
  const ports = portBits(logic.netlist);
  const isHeld = (site: number): boolean =>
    site < 0 && logic.ports[~site].input >= 0 && !free.has(ports[~site].reference);
  return (
    !hasUnknowns(problem) &&
    logic.bits.every((bit) => bit.kind === "flip-flop" && bit.clear < 0 && bit.preset < 0) &&
    faults.sites.every((site) => !isHeld(site) && !onClockLine[lineOfSite(logic, site)[0]])
  );
}

/**
 * The classes among `candidates` for which no test would exist even if every stored bit and unknown
 * could be set, and every pin of storage and black boxes could be seen.
 */
export async function untestableClasses(
  { logic, faults }: Pick<TestModel, "logic" | "faults">,
  candidates: readonly number[],
  run: Proof,
): Promise<number[]> {
  const sharedNets = new Set(logic.buses.map((bus) => bus.net));
  // A stuck three-state driver also drives while it should float, which the gates do not show.
  const unprovable = new Set<number>();
  faults.faultClass.forEach((each, fault) => {
    const site = siteOf(faults, fault);
    if (site >= 0 && sharedNets.has(logic.netlist.pinNet[site])) unprovable.add(each);
  });
  const blocked = candidates.filter((each) => !unprovable.has(each));
  if (blocked.length === 0) return [];

  const kind = logic.circuit.kind.map((each) => (each === UNKNOWN ? INPUT : each));
  const builder = new CircuitBuilder({ ...logic.circuit, kind });
  const { gate, slot, stuck } = faults.classes;
  const conditions = new ConditionGates(builder);
  const placed = blocked.map((each) => ({
    faultClass: each,
    copies: [gate[each]],
    slot: slot[each],
    stuck: stuck[each],
    condition: conditions.gateFor(
      faults.waysOf(each).map((way) => way.filter(({ earlier }) => !earlier)),
      stuck[each],
      (condition) => condition.gate,
    ),
  }));
  const circuit = builder.finish();
  const outputs = Int32Array.from(endpointsOf(logic));
  const { problem, targetClass } = placeTargets(
    { circuit, inputs: inputGatesOf(circuit), outputs, legal: -1 },
    placed,
  );
  const untestable = await findUntestable(problem, SCREENING_PATTERNS, run);
  return [...targetClass].filter((_, target) => untestable[target]);
}

/** Turns `blocked` into `untestable` where that is proved. */
export async function proveUntestable(
  model: TestModel,
  status: Uint8Array,
  run: Proof,
): Promise<void> {
  const blocked = [...status.keys()].filter((each) => status[each] === BLOCKED);
  const proved = isUnconstrained(model) ? blocked : await untestableClasses(model, blocked, run);
  for (const each of proved) status[each] = UNTESTABLE;
}

/** `first` has each target's first detecting pattern, or -1. */
export function modelFaults(model: TestModel, status: Uint8Array, first?: Int32Array): FaultList {
  const firstOfClass = new Int32Array(status.length).fill(-1);
  first?.forEach((pattern, target) => (firstOfClass[model.targetClass[target]] = pattern));
  return faultListOf(model.faults, status, (each) => firstOfClass[each]);
}
