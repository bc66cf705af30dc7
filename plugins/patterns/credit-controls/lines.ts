/** Lines on which a pattern launches nothing, and whose slowness the program shows all the same. */
import { captureClockPaths, endpointsOf, lineOfSite, logicUnder } from "scanloom/sdk/circuit";
import { shiftStatusOf, sourceOfLine, type TestModel } from "scanloom/sdk/circuit";
import { findPort, X } from "scanloom/sdk/netlist";
import { chipPinsOf, describeSite, DETECTED, heldWithTestOff, siteOf } from "scanloom/sdk/test";
import type { FaultList, Program, Stream } from "scanloom/sdk/test";
import { groupBy } from "scanloom/sdk/math";

/** The classes whose faults all lie on lines that `fits` accepts. */
export function classesOn(
  { logic, faults }: TestModel,
  fits: (gate: number, slot: number) => boolean,
): number[] {
  const isWhole = new Uint8Array(faults.classes.gate.length).fill(1);
  faults.faultClass.forEach((each, fault) => {
    if (isWhole[each] && !fits(...lineOfSite(logic, siteOf(faults, fault)))) isWhole[each] = 0;
  });
  return [...isWhole.keys()].filter((each) => isWhole[each]);
}

/**
 * A clock line that is slow by a period swallows a pulse. That shows if it clocks a flip-flop which is seen both to
 * launch a transition and to capture one.
 */
export function clockClasses(model: TestModel, list: FaultList): number[] {
  const { logic, architecture } = model;
  const { netlist, circuit } = logic;
  const seen = { input: new Set<number>(), output: new Set<number>() };
  list.status.forEach((status, fault) => {
    if (status !== DETECTED) return;
    const { instance, direction } = describeSite(netlist, siteOf(list, fault));
    seen[direction].add(instance);
  });
  const onPath = captureClockPaths(logic, architecture!.protocol);
  const matters = new Uint8Array(circuit.size);
  for (const { kind, instance, clock } of logic.bits)
    if (kind === "flip-flop" && seen.input.has(instance) && seen.output.has(instance))
      matters[clock] = onPath[clock];
  for (let gate = circuit.size - 1; gate >= 0; gate--)
    for (
      let edge = circuit.faninStart[gate];
      matters[gate] && edge < circuit.faninStart[gate + 1];
      edge++
    )
      matters[circuit.fanin[edge]] = onPath[circuit.fanin[edge]];
  return classesOn(model, (gate, slot) =>
    Boolean(matters[gate] && matters[sourceOfLine(circuit, gate, slot)]),
  );
}

/** Returns a test of whether normal operation has no use for a line: it is constant then, or nothing depends on it. */
export function testOnlyLines({
  logic,
  architecture,
}: TestModel): (gate: number, slot: number) => boolean {
  const { circuit, netlist } = logic;
  const { protocol, cells } = architecture!;
  const { values } = logicUnder(logic, heldWithTestOff(protocol));
  const used = new Uint8Array(circuit.size);
  for (const gate of endpointsOf(logic)) used[gate] = 1;
  for (const [name, { option, shared }] of chipPinsOf(protocol).uses) {
    const port = findPort(netlist, name);
    if (port && option === "scanOut" && !shared) used[logic.ports[port.index].output] = 0;
  }
  const lockups = new Set(
    cells.flatMap(({ kind, instance }) => (kind === "lockup" ? instance : [])),
  );
  for (const { instance, next } of logic.bits) if (lockups.has(instance)) used[next] = 0;
  for (let gate = circuit.size - 1; gate >= 0; gate--) {
    if (values[gate] !== X) used[gate] = 0;
    for (
      let edge = circuit.faninStart[gate];
      used[gate] && edge < circuit.faninStart[gate + 1];
      edge++
    )
      used[circuit.fanin[edge]] = 1;
  }
  return (gate, slot) => !used[gate] || values[sourceOfLine(circuit, gate, slot)] !== X;
}

/** A line that only shifts need only keep up with the tester. If it did not, a stream that rises and falls would fail. */
export function scanPathClasses(model: TestModel, { steps, outputs }: Program): number[] {
  const streams = groupBy(
    steps.flatMap((step) => (step.kind === "shift" ? step.unloads : [])),
    ({ pin }) => pin,
  );
  const changesBothWays = (own: readonly Stream[]): boolean =>
    [0, 1].every((level) =>
      own.some(({ values }) =>
        values.some((value, at) => value === level && values[at + 1] === (level ^ 1)),
      ),
    );
  const isCompared = ({ port }: { port: string }): boolean =>
    changesBothWays(streams.get(outputs.indexOf(port)) ?? []);
  if (!model.architecture!.outputs.every(isCompared)) return [];
  const [statusOf, isTestOnly] = [
    shiftStatusOf(model.logic, model.architecture!),
    testOnlyLines(model),
  ];
  return classesOn(
    model,
    (gate, slot) =>
      isTestOnly(gate, slot) && [0, 1].every((stuck) => statusOf(gate, slot, stuck) === DETECTED),
  );
}
