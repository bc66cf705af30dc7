import {
  clockTreesOf,
  cofactor,
  endpointsOf,
  fanoutOf,
  gatingLatchOf,
  testerPorts,
} from "scanloom/sdk/circuit";
import type { Inspection, StoredBit } from "scanloom/sdk/circuit";
import { HardwareMaker, TestPorts } from "scanloom/sdk/hardware";
import {
  findPort,
  findNet,
  asLiteral,
  cellOf,
  cellPinOf,
  connectivityOf,
  constant,
  derived,
  equivalent,
  FIRST_SIGNAL_NET,
  instancePath,
  OPEN,
  pinIndex,
  X,
} from "scanloom/sdk/netlist";
import type { Library } from "scanloom/sdk/netlist";
import { chipPinsOf } from "scanloom/sdk/test";
import type { RepairOptions } from "./options.js";

export type Offence = Inspection["offences"][number];

/** By gate: the nearest clock port or root of a clock tree upstream, through logic and through the clocks of dividers. */
const clocksBehind = derived(({ logic, protocol }: Inspection): ReadonlyMap<number, string> => {
  const { start, edges, edgeGate } = fanoutOf(logic.circuit);
  const outputs = new Map(logic.bits.map((bit) => [bit.clock, bit.output]));
  const reached = new Map([
    ...clockTreesOf(logic, protocol).map(([{ root }, gate]) => [gate, root] as const),
    ...[...testerPorts(logic)].filter(([, port]) =>
      protocol.clocks.some((clock) => clock.port === port),
    ),
  ]);
  for (const [gate, port] of reached) {
    const reach = (next = gate): unknown => reached.has(next) || reached.set(next, port);
    reach(outputs.get(gate));
    for (let index = start[gate]; index < start[gate + 1]; index++) reach(edgeGate[edges[index]]);
  }
  return reached;
});

/** Adds hardware for the offences of one inspection. Each method says what it added, if anything. */
export class RepairRound {
  readonly maker: HardwareMaker;
  readonly ports: TestPorts;
  /** The multiplexer already made for a net and the test signal that replaces it. */
  private readonly bypasses = new Map<string, number>();
  /** For a pin in a buffer tree, the pin that gets the multiplexer. */
  private readonly highestPins = new Map<number, number>();
  private readonly otherUses = new Map<Offence["rule"], Uint8Array>();

  constructor(
    readonly inspection: Inspection,
    library: Library,
    readonly options: RepairOptions,
  ) {
    this.maker = new HardwareMaker(inspection.logic.netlist, library);
    this.ports = new TestPorts(inspection.logic.netlist, this.maker, inspection.protocol);
  }

  repair(offence: Offence): string | undefined {
    if (offence.rule === "clock-gate")
      return this.openClockGate(offence) ?? this.bypassClock(offence);
    return offence.rule === "reset-from-logic"
      ? this.bypassReset(offence)
      : this.bypassClock(offence);
  }

  scanEnable(): number {
    return this.ports.scanEnable(this.options.scanEnable);
  }

  testMode(): number {
    return this.ports.testMode(this.options.testMode);
  }

  /** The design's first clock tree or clock, or a new port if it has none. */
  testClock(): string {
    const { ports } = this;
    if (ports.protocol.clocks.length === 0) {
      const port = ports.input(this.options.testClock, "testClock");
      ports.protocol = { ...ports.protocol, clocks: [{ port, idle: 0 }] };
    }
    const { clockTrees, testClock } = chipPinsOf(ports.protocol);
    return clockTrees?.[0]?.root ?? testClock ?? ports.protocol.clocks[0].port;
  }

  /** The net of a clock port, or of a tree's root. */
  clockNet(name: string): number {
    const { netlist } = this.inspection.logic;
    return findPort(netlist, name) ? this.ports.netOf(name) : findNet(netlist, name)!;
  }

  /** Scan enable rather than test mode opens the gate, so that capture still tests its enable logic. */
  private openClockGate({ source }: Offence): string | undefined {
    const { logic, mode } = this.inspection;
    const { netlist, gateInstance } = logic;
    const integrated = cellOf(netlist, gateInstance[source]).clockGate;
    const separate = integrated ? undefined : gatingLatchOf(logic, mode, source)!;
    const instance = separate?.latch.instance ?? gateInstance[source];
    const { next } = cellOf(netlist, instance).states[separate?.latch.state ?? 0];
    const pin = integrated?.testPin ?? integrated?.enablePin ?? asLiteral(next)?.name;
    if (pin === undefined) return undefined;
    const level = ([1, 0] as const).find((each) =>
      equivalent(cofactor(next, new Map([[pin, each]])), constant(separate?.passing ?? 1)),
    );
    if (level === undefined) return undefined;
    this.maker.force(instance, pin, level, this.scanEnable());
    return `scan enable drives ${separate ? `${instancePath(netlist, instance)}/` : "its pin "}${pin}`;
  }

  private bypassClock(offence: Offence): string | undefined {
    const { testClock, clockTrees } = chipPinsOf(this.ports.protocol);
    const behind = clocksBehind(this.inspection).get(offence.source);
    // Where one port clocks everything, only a tree of that port may stand in for it.
    const isUsable = testClock === undefined || clockTrees?.some(({ root }) => root === behind);
    const clock = (isUsable ? behind : undefined) ?? this.testClock();
    const net = this.clockNet(clock);
    return this.bypass(offence, () => net)
      ? `a multiplexer selects ${clock} in test mode`
      : undefined;
  }

  private bypassReset(offence: Offence): string | undefined {
    const { ports, maker } = this;
    const { resets, chip } = ports.protocol;
    if (resets.size === 0 && (chip?.keepsMode || !this.options.newPorts)) {
      // The constants' nets are numbered by their values.
      return this.bypass(offence, (inactive) => inactive)
        ? "a gate holds it off in test mode"
        : undefined;
    }
    if (resets.size === 0)
      ports.record("resets", ports.input(this.options.testReset, "testReset"), 0);
    const [[reset, inactive]] = ports.protocol.resets;
    const done = this.bypass(offence, (wanted, near) =>
      maker.atLevel(ports.netOf(reset), Number(wanted === inactive), near),
    );
    return done ? `a multiplexer selects ${reset} in test mode` : undefined;
  }

  /**
   * Feeds the victims through multiplexers, placed as far up their buffer tree as it serves nothing
   * else. `testSignal` gives the net for test mode, given the level that leaves a victim inactive.
   */
  private bypass(
    offence: Offence,
    testSignal: (inactive: number, near: number) => number,
  ): boolean {
    const { maker, inspection } = this;
    const { netlist, netGate } = inspection.logic;
    const { inverted } = inspection.steady;
    let changed = false;
    for (const { bit, gate } of offence.victims) {
      const own = this.controlPin(bit, gate);
      if (!own) continue;
      const pin = this.highestPin(own.pin, offence.rule);
      const net = netlist.pinNet[pin];
      const instance = connectivityOf(netlist).pinInstance[pin];
      const inversion =
        pin === own.pin ? Number(own.inverted) : inverted[gate] ^ inverted[netGate[net]];
      const replacement = testSignal(inversion, instance);
      const key = `${net} ${replacement}`;
      const chosen = this.bypasses.get(key) ?? this.inTestMode(net, replacement, instance);
      this.bypasses.set(key, chosen);
      maker.editor.connect(instance, cellPinOf(netlist, instance, pin).name, chosen);
      changed = true;
    }
    return changed;
  }

  private inTestMode(net: number, replacement: number, near: number): number {
    const { maker } = this;
    if (replacement >= FIRST_SIGNAL_NET)
      return maker.multiplex(this.testMode(), net, replacement, near);
    const forcing = maker.atLevel(this.testMode(), replacement, near);
    return maker.gate(replacement ? "or" : "and", net, forcing, near);
  }

  /** The flip-flop's pin behind its clock, clear or preset gate. */
  private controlPin(bit: StoredBit, gate: number): { pin: number; inverted: boolean } | undefined {
    const { netlist } = this.inspection.logic;
    const cell = cellOf(netlist, bit.instance);
    const state = cell.states[bit.state];
    const control =
      gate === bit.clock ? state.clock : gate === bit.clear ? state.clear : state.preset;
    const literal = asLiteral(control!);
    if (!literal) return undefined;
    const pin = netlist.pinStart[bit.instance] + pinIndex(cell, literal.name);
    return { pin, inverted: literal.inverted };
  }

  private highestPin(start: number, rule: Offence["rule"]): number {
    const path: number[] = [];
    for (let pin = start; pin >= 0; pin = this.highestPins.has(pin) ? -1 : this.pinAbove(pin, rule))
      path.push(pin);
    const last = path[path.length - 1];
    const highest = this.highestPins.get(last) ?? last;
    for (const pin of path) this.highestPins.set(pin, highest);
    return highest;
  }

  /** The input of the buffer or inverter that drives a pin, if it serves nothing else; or -1. */
  private pinAbove(pin: number, rule: Offence["rule"]): number {
    const { logic, steady: mode } = this.inspection;
    const { netlist, netGate } = logic;
    const { driverPin, pinInstance } = connectivityOf(netlist);
    const net = netlist.pinNet[pin];
    if (
      net === OPEN ||
      driverPin[net] < 0 ||
      mode.values[netGate[net]] !== X ||
      this.usedOtherwise(rule)[netGate[net]]
    )
      return -1;
    const driver = pinInstance[driverPin[net]];
    const { pins, states } = cellOf(netlist, driver);
    const index = pins.findIndex(({ direction }, each) => {
      const input = netlist.pinNet[netlist.pinStart[driver] + each];
      return (
        direction === "input" &&
        input !== OPEN &&
        mode.source[netGate[input]] === mode.source[netGate[net]]
      );
    });
    if (
      index < 0 ||
      states.length > 0 ||
      pins.filter(({ direction }) => direction === "output").length > 1
    )
      return -1;
    return netlist.pinStart[driver] + index;
  }

  /** Marks the gates that reach anything but the clocks, or the resets, that are being repaired. */
  private usedOtherwise(rule: Offence["rule"]): Uint8Array {
    if (this.otherUses.has(rule)) return this.otherUses.get(rule)!;
    const { logic, offences } = this.inspection;
    const { start, edges, edgeGate } = fanoutOf(logic.circuit);
    const used = new Uint8Array(logic.circuit.size);
    for (const gate of endpointsOf(logic)) used[gate] = 1;
    for (const offence of offences)
      if (offence.rule === rule) for (const { gate } of offence.victims) used[gate] = 0;
    for (let gate = used.length - 1; gate >= 0; gate--) {
      for (let index = start[gate]; index < start[gate + 1]; index++)
        used[gate] |= used[edgeGate[edges[index]]];
    }
    this.otherUses.set(rule, used);
    return used;
  }
}
