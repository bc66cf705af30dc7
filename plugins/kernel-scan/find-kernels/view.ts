/** The design as its kernels see it, before any chain exists. */
import {
  captureClockPaths,
  collapseFaults,
  placeFaults,
  placeTargets,
  unrollTest,
} from "scanloom/sdk/circuit";
import type { CollapsedFaults, TestProblem } from "scanloom/sdk/circuit";
import type { Bit, Netlist } from "scanloom/sdk/netlist";
import type { Column, PartialScan, ScanCell, Selection, TestRules } from "scanloom/sdk/test";

/** By position among the inputs: the value that it is held at. */
export type HeldInputs = ReadonlyMap<number, Bit>;

export interface KernelView {
  readonly problem: TestProblem;
  readonly faults: CollapsedFaults;
  readonly targetClass: Int32Array;
  readonly inputs: readonly Column[];
  readonly outputs: readonly Column[];
  /** The positions of the outputs that the tester sees. */
  readonly observed: readonly number[];
  /** By the input gate of each unscanned flip-flop that runs: the gate that it copies. */
  readonly wires: ReadonlyMap<number, number>;
  /** Resets are inactive, and unscanned registers load. */
  readonly held: HeldInputs;
}

/** While a pattern is held an unscanned flip-flop acts as a wire, so it is modelled as one. */
export function kernelViewOf(
  netlist: Netlist,
  { protocol, storage }: TestRules,
  selection: Selection,
  partial?: PartialScan,
): KernelView {
  const running = new Set(partial?.running);
  const known = new Set([...selection.elements.map(({ instance }) => instance), ...running]);
  const unconnected = {
    kind: "scan",
    parent: -1,
    scanIn: "",
    inverted: false,
    inPin: "",
    outPin: "",
  } as const;
  const cells = storage
    .filter(({ instance }) => known.has(instance))
    .flatMap(({ instance, bits, clock, edge }) =>
      Array.from({ length: bits }, (_, state): ScanCell => ({
        ...unconnected,
        instance,
        state,
        clock: clock!,
        edge: edge!,
      })),
    );
  const architecture = { protocol, cells, outputs: [], flipFlopsAsPins: false };
  const unrolled = unrollTest(netlist, architecture, "none");
  const { logic, unroller, stimulus, outputs, outputGates, legal } = unrolled;
  const faults = collapseFaults(logic);
  const onClockPath = captureClockPaths(logic, protocol);
  const placed = placeFaults(unrolled, faults, (each) => !onClockPath[faults.classes.gate[each]]);
  const circuit = unroller.builder.finish();
  const { problem, targetClass } = placeTargets(
    {
      circuit,
      inputs: Int32Array.from(stimulus.gates),
      outputs: Int32Array.from(outputGates),
      legal,
    },
    placed,
  );

  const inputs = stimulus.columns;
  const isRunning = (column: Column): boolean =>
    column.kind === "state" && running.has(column.instance);
  // The stored bits are in the same order among the inputs and the outputs.
  const [copies, sources] = [inputs, outputs].map((columns) =>
    [...columns.keys()].filter((at) => isRunning(columns[at])),
  );
  const levels = new Map([...protocol.resets, ...(partial?.loadEnables ?? [])]);
  return {
    problem,
    faults,
    targetClass,
    inputs,
    outputs,
    observed: [...outputs.keys()].filter((at) => !isRunning(outputs[at])),
    wires: new Map(
      copies.map((at, index) => [problem.inputs[at], problem.outputs[sources[index]]]),
    ),
    held: new Map(
      inputs.flatMap((column, at) =>
        column.kind === "port" && levels.has(column.port)
          ? [[at, levels.get(column.port)!] as const]
          : [],
      ),
    ),
  };
}
