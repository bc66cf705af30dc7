/** Repairs for sources of unknown values: black boxes and three-state buses. */
import { markFanout, testerPorts, threeStateDrivers, UNKNOWN } from "scanloom/sdk/circuit";
import type { LogicModel } from "scanloom/sdk/circuit";
import {
  asLiteral,
  cellOf,
  cellPinOf,
  connectivityOf,
  FIRST_SIGNAL_NET,
  NET_ZERO,
  OPEN,
} from "scanloom/sdk/netlist";
import { counted } from "scanloom/sdk/plugin";
import type { RepairRound } from "./repair-round.js";

/** Inputs of a black box that one added flip-flop observes, through exclusive ors. */
const INPUTS_PER_FLIP_FLOP = 4;

/** Marks the gates that a black box, latch, loop or undriven net reaches, or an unscanned bit. */
export function reachOfUnknowns(
  logic: LogicModel,
  unscanned: (instance: number) => boolean,
): Uint8Array {
  const { size, kind } = logic.circuit;
  const reached = new Uint8Array(size);
  reached[logic.undriven] = 1;
  for (const { kind, instance, output } of logic.bits)
    if (kind === "latch" || unscanned(instance)) reached[output] = 1;
  for (let gate = 0; gate < size; gate++)
    if (kind[gate] === UNKNOWN && logic.gateInstance[gate] >= 0) reached[gate] = 1;
  return markFanout(logic.circuit, reached);
}

/**
 * Switches a bus's drivers off during shift, and says what it did. Two drivers with unknown enables
 * might contend in every pattern, so that none could be applied: all but one stay off in test mode.
 */
export function quietBus(round: RepairRound, net: number, unknown: Uint8Array): string | undefined {
  const { maker, inspection } = round;
  const { logic } = inspection;
  const { netlist } = logic;
  const { pinInstance } = connectivityOf(netlist);
  const drivers = threeStateDrivers(logic, net).map((pin) => ({
    instance: pinInstance[pin],
    off: asLiteral(cellPinOf(netlist, pinInstance[pin], pin).threeState!),
  }));
  if (drivers.some(({ off }) => !off)) return undefined;
  let unknownEnables = 0;
  for (const { instance, off } of drivers) {
    const enable = maker.editor.netOf(instance, off!.name);
    const isUnknown = enable === OPEN || unknown[logic.netGate[enable]] === 1;
    const control = isUnknown && ++unknownEnables > 1 ? round.testMode() : round.scanEnable();
    maker.force(instance, off!.name, off!.inverted ? 0 : 1, control);
  }
  const always = `, and ${unknownEnables - 1} with an unknown enable in test mode`;
  return `its drivers are off during shift${unknownEnables > 1 ? always : ""}`;
}

/**
 * Adds flip-flops that observe a black box's inputs and, in test mode, stand in for its outputs.
 * Clocks must not be sampled. Says what it did.
 */
export function bypassBlackBox(round: RepairRound, instance: number): string {
  const { maker } = round;
  const { editor } = maker;
  const { logic, mode, protocol } = round.inspection;
  const testMode = round.testMode();
  const testClock = round.clockNet(round.testClock());
  const isClock = (net: number): boolean => {
    const port = testerPorts(logic).get(mode.source[logic.netGate[net]]);
    return protocol.clocks.some((clock) => clock.port === port);
  };
  const { pins } = cellOf(logic.netlist, instance);
  const connected = (direction: string): { name: string; net: number }[] =>
    pins
      .filter((pin) => pin.direction === direction)
      .map(({ name }) => ({ name, net: editor.netOf(instance, name) }))
      .filter(({ net }) => net >= FIRST_SIGNAL_NET);
  const inputs = [...new Set(connected("input").map(({ net }) => net))];
  const clock = inputs.find(isClock) ?? testClock;
  const data = inputs.filter((net) => !isClock(net));
  const outputs = connected("output");
  const count = Math.max(outputs.length, Math.ceil(data.length / INPUTS_PER_FLIP_FLOP));
  for (let index = 0; index < count; index++) {
    const [first = NET_ZERO, ...others] = data.filter((_, position) => position % count === index);
    const parity = others.reduce((sum, net) => maker.gate("xor", sum, net, instance), first);
    const stored = maker.store({ kind: "flip-flop" }, parity, clock, instance, "bypass");
    if (index >= outputs.length) continue;
    const { name, net } = outputs[index];
    const own = editor.addNet(editor.uniqueName("test_macro_out"), editor.scopeOf(instance));
    editor.connect(instance, name, own);
    maker.multiplex(testMode, own, stored, instance, net);
  }
  return `${counted(count, "added flip-flop")} observe its inputs and replace its outputs in test mode`;
}
