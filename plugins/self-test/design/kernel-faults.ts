/** Fault simulation of one kernel. It is balanced, so its registers can be taken for wires. */
import { EFFORTS, findUntestable, firstDetections, JobPool } from "scanloom/sdk/atpg";
import {
  allTargets,
  AND,
  bitIndex,
  CircuitBuilder,
  INPUT,
  logicModelOf,
  placeTargets,
} from "scanloom/sdk/circuit";
import type { PlacedFault, TestProblem } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import { OPEN, X } from "scanloom/sdk/netlist";
import type { ProgressReporter } from "scanloom/sdk/plugin";
import { instancesOf, logicInTest, type DataPath } from "../model/data-path.js";
import type { CoverageGoal, TestKernel } from "../model/self-test.js";

const SCREENING_PATTERNS = 2048;
const PATTERNS_PER_ROUND = 1024;
/** Even a kernel without gates has registers and wires to test. */
const MINIMUM_PATTERNS = 16;

/** Its inputs are the nets of the kernel's input ports in order, and its targets all pin faults. */
function problemOf(path: DataPath, kernel: TestKernel): TestProblem {
  const logic = logicModelOf(path.netlist);
  const { kind, faninStart, fanin } = logic.circuit;
  const { values } = logicInTest(path);
  const builder = new CircuitBuilder();
  const copies = new Map<number, number>();
  const inputNets = kernel.inputs.flatMap(({ nets }) => nets);
  const inputs = Int32Array.from(inputNets, () => builder.add(INPUT, []));
  inputNets.forEach((net, at) => copies.set(logic.netGate[net], inputs[at]));
  const wires = new Map<number, { inverts: boolean; source: number }>();
  for (const cell of kernel.cells.map((index) => path.cells[index])) {
    if (cell.kind !== "register") continue;
    cell.flipFlops.forEach(({ instance, state, inverts }, bit) => {
      const source = cell.inputs[bit] === OPEN ? logic.undriven : logic.netGate[cell.inputs[bit]];
      wires.set(logic.bits[bitIndex(logic, instance, state)].output, { inverts, source });
    });
  }
  const roots = kernel.outputs.flatMap(({ nets }) => nets.map((net) => logic.netGate[net]));
  // Copies the cones of the outputs depth first, each gate once its sources are done.
  const stack = roots.slice();
  const entered = new Set<number>();
  const built = new Set<number>();
  while (stack.length > 0) {
    const gate = stack.at(-1)!;
    const wire = wires.get(gate);
    if (!copies.has(gate) && !wire && (values[gate] !== X || kind[gate] >= INPUT))
      copies.set(gate, builder.constant(values[gate]));
    if (copies.has(gate)) {
      stack.pop();
      continue;
    }
    const sources = wire
      ? [wire.source]
      : [...fanin.subarray(faninStart[gate], faninStart[gate + 1])];
    if (entered.has(gate)) {
      const copied = sources.map((source) => copies.get(source) ?? builder.unknown);
      const copy = wire?.inverts
        ? builder.not(copied[0])
        : builder.add(wire ? AND : kind[gate], copied);
      copies.set(gate, copy);
      built.add(gate);
    } else for (const source of sources) if (!entered.has(source)) stack.push(source);
    entered.add(gate);
  }

  const faults: PlacedFault[] = [];
  const { pinStart } = path.netlist;
  for (const instance of kernel.cells.flatMap((cell) => instancesOf(path.cells[cell]))) {
    for (let pin = pinStart[instance]; pin < pinStart[instance + 1]; pin++) {
      if (!built.has(logic.pinGate[pin])) continue;
      const site = { copies: [copies.get(logic.pinGate[pin])!], slot: logic.pinSlot[pin] };
      for (const stuck of [0, 1])
        faults.push({ ...site, faultClass: faults.length, stuck, condition: -1 });
    }
  }
  const outputs = Int32Array.from(roots, (gate) => copies.get(gate)!);
  return placeTargets({ circuit: builder.finish(), inputs, outputs, legal: -1 }, faults).problem;
}

export interface KernelFaults {
  readonly problem: TestProblem;
  /** The targets that are not proved to have no test. */
  readonly testable: Int32Array;
}

const known = new WeakMap<TestKernel, KernelFaults>();

export async function kernelFaultsOf(
  path: DataPath,
  kernel: TestKernel,
  progress: ProgressReporter,
): Promise<KernelFaults> {
  if (known.has(kernel)) return known.get(kernel)!;
  const problem = problemOf(path, kernel);
  const run = { effort: EFFORTS.low, random: new Random(1), progress };
  const untestable = await findUntestable(problem, SCREENING_PATTERNS, run);
  const testable = allTargets(problem).filter((target) => !untestable[target]);
  known.set(kernel, { problem, testable });
  return { problem, testable };
}

export interface Measurement {
  /** The length that meets the goal or, if none does, that ends with the last useful pattern. */
  readonly patterns: number;
  /** The faults that the goal asks for and that those patterns miss. */
  readonly shortfall: number;
  /** In ascending order: the first pattern that exposes each of the faults they find. */
  readonly detections: Int32Array;
}

/** Simulates a stream of patterns, which `patternAt` is asked for in order. */
export function measurePatterns(
  { problem, testable }: KernelFaults,
  patternAt: (index: number) => Uint8Array,
  goal: CoverageGoal,
  progress: ProgressReporter,
): Promise<Measurement> {
  const wanted = goal.patterns
    ? testable.length
    : Math.ceil((testable.length * goal.coverage) / 100);
  const limit = goal.patterns ?? goal.maxPatterns;
  return JobPool.use(problem, 1, async (pool) => {
    const found: number[] = [];
    let live = testable;
    for (let done = 0; done < limit && found.length < wanted; done += PATTERNS_PER_ROUND) {
      const length = Math.min(PATTERNS_PER_ROUND, limit - done);
      const round = Array.from({ length }, (_, index) => patternAt(done + index));
      const first = await firstDetections(pool, round, live, progress);
      for (const target of live) if (first[target] >= 0) found.push(done + first[target]);
      live = live.filter((target) => first[target] < 0);
    }
    const sorted = Int32Array.from(found).sort();
    const useful = (sorted[Math.min(wanted, sorted.length) - 1] ?? 0) + 1;
    const patterns = goal.patterns ?? Math.min(limit, Math.max(MINIMUM_PATTERNS, useful));
    const detections = sorted.filter((pattern) => pattern < patterns);
    return { patterns, shortfall: Math.max(0, wanted - detections.length), detections };
  });
}
