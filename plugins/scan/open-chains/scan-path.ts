/** Follows the wires between the stages of a chain, and judges where they may be cut. */
import { cofactor, dependsOn, logicInShift, logicModelOf, logicUnder } from "scanloom/sdk/circuit";
import type { HeldLogic, LogicModel } from "scanloom/sdk/circuit";
import {
  asLiteral,
  cellOf,
  cellPinOf,
  connectivityOf,
  netAt,
  OPEN,
  pinsOfNet,
  portBits,
  X,
} from "scanloom/sdk/netlist";
import type { Bit, Expression, Netlist } from "scanloom/sdk/netlist";
import type { InstancePin, Protocol } from "scanloom/sdk/test";

export class ScanPaths {
  private readonly logic: LogicModel;
  private readonly shift: HeldLogic;
  /** Only the scan enables are known here: in normal operation, test mode may be off as well. */
  private readonly scanOff: HeldLogic;
  private readonly portsOn = new Map<number, number>();

  constructor(
    private readonly netlist: Netlist,
    protocol: Protocol,
  ) {
    this.logic = logicModelOf(netlist);
    this.shift = logicInShift(this.logic, protocol);
    const levels = [...protocol.scanEnables].map(
      ([port, level]) => [port, (level ^ 1) as Bit] as const,
    );
    this.scanOff = logicUnder(this.logic, new Map(levels));
    for (const { net } of portBits(netlist))
      this.portsOn.set(net, (this.portsOn.get(net) ?? 0) + 1);
  }

  /** The gates' inputs that a shifted bit passes from one net to another, if each simply passes it on. */
  gatesBetween(from: number, to: number): InstancePin[] | undefined {
    const { netlist } = this;
    const { driverPin, pinInstance } = connectivityOf(netlist);
    const gates: InstancePin[] = [];
    for (let net = to; net !== from;) {
      if (net === OPEN || driverPin[net] < 0 || gates.length > netlist.netName.length)
        return undefined;
      const instance = pinInstance[driverPin[net]];
      const output = cellPinOf(netlist, instance, driverPin[net]).function;
      const pin = output && asLiteral(this.reduced(instance, output, this.shift))?.name;
      if (pin === undefined) return undefined;
      gates.push({ instance, pin });
      net = netAt(netlist, instance, pin);
    }
    return gates.reverse();
  }

  /** Whether the cell pays no heed to this input in normal operation. */
  isScanOnly({ instance, pin }: InstancePin): boolean {
    const { pins, states } = cellOf(this.netlist, instance);
    return [
      ...pins.flatMap((each) => [each.function, each.threeState]),
      ...states.flatMap(({ next, clock, clear, preset }) => [next, clock, clear, preset]),
    ].every((part) => !part || !dependsOn(this.reduced(instance, part, this.scanOff, pin), pin));
  }

  /** Whether a net has its driver, and one pin or port besides. */
  isPrivate(net: number): boolean {
    return pinsOfNet(this.netlist, net).length + (this.portsOn.get(net) ?? 0) <= 2;
  }

  /** The pin `free` is left open even where its net is constant, since it may get another net. */
  private reduced(
    instance: number,
    expression: Expression,
    { values }: HeldLogic,
    free?: string,
  ): Expression {
    const known = new Map<string, Bit>();
    for (const { name, direction } of cellOf(this.netlist, instance).pins) {
      const net =
        direction === "input" && name !== free ? netAt(this.netlist, instance, name) : OPEN;
      const value = net === OPEN ? X : values[this.logic.netGate[net]];
      if (value !== X) known.set(name, value as Bit);
    }
    return cofactor(expression, known);
  }
}
