import { logicModelOf } from "../circuit/logic-model.js";
import { DftError } from "../errors.js";
import type { Bit } from "../model/logic.js";
import type { Netlist } from "../model/netlist.js";
import { findPort, portOf, portReference } from "../model/ports.js";
import type { Protocol } from "../model/test-rules.js";
import type { HardwareMaker } from "./hardware-maker.js";
import { steerDrivers } from "./steer-drivers.js";

/** The scan enables that are surely off in normal operation, so that new hardware may obey them. */
export function ownEnables({ scanEnables, borrowedEnables }: Protocol): [string, Bit][] {
  return [...scanEnables].filter(([port]) => !borrowedEnables?.has(port));
}

/** Finds or adds the inputs that control test hardware, and keeps the protocol up to date. */
export class TestPorts {
  protocol: Protocol;
  private readonly added = new Map<string, number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly maker: HardwareMaker,
    protocol: Protocol,
  ) {
    this.protocol = protocol;
  }

  netOf(reference: string): number {
    return this.added.get(reference) ?? portOf(this.netlist, reference).net;
  }

  /** A net that is 1 during shift. The design's own scan enable serves if it has one. */
  scanEnable(name: string): number {
    if (ownEnables(this.protocol).length === 0)
      this.record("scanEnables", this.input(name, "scanEnable"), 1);
    return this.shifting();
  }

  private shifting(): number {
    const [[port, level]] = ownEnables(this.protocol);
    return this.maker.atLevel(this.netOf(port), level, -1);
  }

  /** A net that is 1 through the whole test. */
  testMode(name: string): number {
    const held = findPort(this.netlist, name)?.reference ?? portReference(name);
    if (!this.protocol.constants.has(held))
      this.record("constants", this.input(name, "testMode"), 1);
    return this.maker.atLevel(this.netOf(held), this.protocol.constants.get(held)!, -1);
  }

  /** The reference of a free input of this name, which is added if the design lacks it. */
  input(name: string, option: string): string {
    const existing = findPort(this.netlist, name);
    if (!existing) return this.add(name, "input", option);
    const { clocks, constants, resets, scanEnables } = this.protocol;
    const { reference, direction } = existing;
    const taken =
      clocks.some(({ port }) => port === reference) ||
      [constants, resets, scanEnables].some((held) => held.has(reference));
    const { input, drive } = logicModelOf(this.netlist).ports[existing.index];
    if (input >= 0 && drive < 0 && !taken) return reference;
    if (drive >= 0 && option === "scanIn") {
      steerDrivers(this.netlist, this.maker, existing, this.shifting());
      return reference;
    }
    throw new DftError("port-in-use", {
      message: `\`${name}\` cannot serve as \`${option}\`: it is ${taken ? "a clock, reset or other test control" : `an ${direction} that the design drives`}.`,
      hint: `Give \`${option}\` another name.`,
    });
  }

  /** Adds a port. An output shows `net`. */
  add(name: string, direction: "input" | "output", option: string, net?: number): string {
    if (!/^[!-~]+$/.test(name)) {
      const message = `"${name}" is no name for a port.`;
      throw new DftError("bad-port-name", {
        message,
        hint: `Give \`${option}\` one word of ASCII.`,
      });
    }
    if (this.maker.editor.isNameUsedAtTop(name)) {
      const message = `cannot add the port \`${name}\`: the top module already uses that name.`;
      throw new DftError("port-in-use", { message, hint: `Give \`${option}\` another name.` });
    }
    this.added.set(portReference(name), this.maker.editor.addPort(name, direction, net));
    return portReference(name);
  }

  record(list: "constants" | "resets" | "scanEnables", port: string, level: Bit): void {
    this.protocol = { ...this.protocol, [list]: new Map([...this.protocol[list], [port, level]]) };
  }
}
