import { cellOf, instanceCount, NET_ONE, NET_ZERO, OPEN, portBits } from "scanloom/sdk/netlist";
import type { Cell, CellPin, Netlist } from "scanloom/sdk/netlist";

/** What a net is known to touch. */
const SIGNAL = 1;
const DRIVEN = 2;
const SHARED = 4;
const POWER = 8;
const GROUND = 16;
const OUTPUT_PORT = 32;
const ONE_BOX = 64;
const TWO_BOXES = 128;

export function portNameOf({ bus, name }: CellPin): string {
  return bus?.name ?? name;
}

function flagsOf({ direction, supply, threeState }: CellPin): number {
  if (direction === "supply") return supply === "ground" ? GROUND : POWER;
  if (direction === "input") return SIGNAL;
  return SIGNAL | (direction === "inout" || threeState ? SHARED : DRIVEN);
}

/** What the wiring of a design says about loose pins, which are those that no library lists. */
export class PinEvidence {
  private readonly flags: Uint8Array;
  /** The instances of each cell that has loose pins. */
  private readonly instances: number[][];

  /** `infers` tells the black boxes whose loose pins are signals. */
  constructor(
    private readonly netlist: Netlist,
    private readonly firstLoosePin: ReadonlyMap<Cell, number>,
    infers: (cell: Cell) => boolean,
  ) {
    const flags = (this.flags = new Uint8Array(netlist.netName.length));
    this.instances = netlist.cells.map(() => []);
    for (const { net, direction } of portBits(netlist)) {
      flags[net] |= direction === "input" ? DRIVEN : direction === "inout" ? SHARED : OUTPUT_PORT;
    }
    for (let instance = 0; instance < instanceCount(netlist); instance++) {
      const cell = cellOf(netlist, instance);
      const first = firstLoosePin.get(cell) ?? Infinity;
      if (first < Infinity) this.instances[netlist.instanceCell[instance]].push(instance);
      cell.pins.forEach((pin, index) => {
        const net = this.netAt(instance, index);
        if (net === OPEN) return;
        if (index < first) flags[net] |= flagsOf(pin);
        else if (infers(cell)) flags[net] |= flags[net] & ONE_BOX ? TWO_BOXES : ONE_BOX;
      });
    }
    flags[NET_ZERO] = DRIVEN | GROUND;
    flags[NET_ONE] = DRIVEN | POWER;
  }

  /** An instance whose wiring shows that the loose pin is no supply, or -1. */
  signalUse(cell: number, index: number, knownSignal: boolean): number {
    const { pins } = this.netlist.cells[cell];
    const listed = pins.slice(0, this.firstLoosePin.get(this.netlist.cells[cell]));
    const found = this.instances[cell].find((instance) => {
      const net = this.netAt(instance, index);
      if (net === OPEN) return false;
      // Beside an input that is left open, an unlisted pin is more likely that input misspelled.
      const isOpenInput = (pin: CellPin, at: number): boolean =>
        pin.direction === "input" && this.netAt(instance, at) === OPEN;
      const flags = this.flags[net];
      if (net > NET_ONE && flags & (POWER | GROUND)) return false;
      if (knownSignal) return true;
      if (this.netlist.cells[cell].kind !== "physical" && listed.some(isOpenInput)) return true;
      // A net that only black boxes read needs a driver, and this pin may be it.
      return (
        (flags & (SIGNAL | OUTPUT_PORT)) > 0 || (flags & (ONE_BOX | DRIVEN | SHARED)) === ONE_BOX
      );
    });
    return found ?? -1;
  }

  polarity(cell: number, index: number): CellPin["supply"] {
    const flags = this.flagsAt(cell, index) & (POWER | GROUND);
    return flags === POWER ? "power" : flags === GROUND ? "ground" : undefined;
  }

  /** A port that something else drives is an input. Where the wiring leaves doubt, it is an inout. */
  inferDirections(cell: number): CellPin[] {
    const { pins } = this.netlist.cells[cell];

    const portFlags = new Map<string, number>();
    pins.forEach((pin, index) => {
      const port = portNameOf(pin);
      portFlags.set(port, (portFlags.get(port) ?? 0) | this.flagsAt(cell, index));
    });
    return pins.map((pin) => {
      const flags = portFlags.get(portNameOf(pin))!;
      const direction =
        flags & DRIVEN ? "input" : flags & (SHARED | TWO_BOXES) ? "inout" : "output";
      return { ...pin, direction };
    });
  }

  private flagsAt(cell: number, index: number): number {
    return this.instances[cell].reduce((flags, instance) => {
      const net = this.netAt(instance, index);
      return net === OPEN ? flags : flags | this.flags[net];
    }, 0);
  }

  private netAt(instance: number, index: number): number {
    return this.netlist.pinNet[this.netlist.pinStart[instance] + index];
  }
}
