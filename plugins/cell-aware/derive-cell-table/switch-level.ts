/**
 * Switch-level simulation that gives a node a value only if it is sure. All nodes start unknown, so
 * a loop that a short closes decides nothing by itself.
 */
import { X, type Bit } from "scanloom/sdk/netlist";
import { conductanceBetween, type Link } from "./conductance.js";
import { RAILS, type Network, type Transistor } from "./network.js";

/** How many times stronger an n transistor is than a p transistor of its size. */
export type StrengthRange = readonly [least: number, most: number];

/** 0, 1 or X for each node. */
export type Levels = Uint8Array;

/** 0, 1 or X from the driver of each input. */
export type Drive = readonly number[];

/** The side that wins a fight conducts this many times better than the other. */
const MARGIN = 2;
/** A cell's driver may be so weak that it wins no fight, or so strong that it loses only to a rail. */
const STRONGEST_DRIVER = 1e4;

/** Flags of a node, each shifted left by a value: a path surely brings that in full, or some path may. */
const SURE = 1;
const MAYBE = 4;
const EITHER = 3;

export function isSurelyDriven(paths: number, value: number): boolean {
  return (paths & (SURE << value)) !== 0;
}

export function mayBeDriven(paths: number, value: number): boolean {
  return (paths & (MAYBE << value)) !== 0;
}

/** The value that a transistor passes without loss, which is also the gate value that shuts it. */
function passedBy({ channel }: Transistor): Bit {
  return channel === "n" ? 0 : 1;
}

export function mayConduct(transistor: Transistor, levels: Levels): boolean {
  return levels[transistor.gate] !== passedBy(transistor);
}

function surelyPasses(transistor: Transistor, levels: Levels, value: number): boolean {
  return passedBy(transistor) === value && levels[transistor.gate] === 1 - value;
}

export class SwitchLevel {
  /** The nodes whose level matters: gates and outputs. */
  readonly sensed: readonly number[];

  constructor(
    readonly network: Network,
    private readonly nStrength: StrengthRange,
  ) {
    const nodes = new Set([...network.transistors.map(({ gate }) => gate), ...network.outputs]);
    this.sensed = [...nodes].filter((node) => node >= RAILS);
  }

  /** For each node, the flags of what reaches it. */
  paths(levels: Levels, drive: Drive): Uint8Array {
    const { nodeCount, transistors, inputs } = this.network;
    const paths = new Uint8Array(nodeCount);
    for (let rail = 0; rail < RAILS; rail++) paths[rail] = (SURE | MAYBE) << rail;
    inputs.forEach((node, input) => {
      if (node >= RAILS)
        paths[node] |= drive[input] === X ? MAYBE * EITHER : (SURE | MAYBE) << drive[input];
    });
    for (let changed = true; changed;) {
      changed = false;
      for (const transistor of transistors) {
        if (!mayConduct(transistor, levels)) continue;
        const { drain, gate, source } = transistor;
        const passes = (MAYBE * EITHER) | (levels[gate] === X ? 0 : SURE << passedBy(transistor));
        const toDrain = drain < RAILS ? 0 : paths[source] & passes & ~paths[drain];
        const toSource = source < RAILS ? 0 : paths[drain] & passes & ~paths[source];
        paths[drain] |= toDrain;
        paths[source] |= toSource;
        if (toDrain | toSource) changed = true;
      }
    }
    return paths;
  }

  /** The levels that the drive forces, beside those of `held`, which are known to last. */
  settle(drive: Drive, held?: Levels): Levels {
    const levels = held?.slice() ?? new Uint8Array(this.network.nodeCount).fill(X);
    levels.set([0, 1]);
    for (;;) {
      const unknown = this.sensed.filter((node) => levels[node] === X);
      if (unknown.length === 0) return levels;
      const paths = this.paths(levels, drive);
      const decide = (wins: (node: number, value: number) => boolean): boolean => {
        for (const node of unknown)
          for (let value = 0; value < 2; value++)
            if (isSurelyDriven(paths[node], value) && wins(node, value)) levels[node] = value;
        return unknown.some((node) => levels[node] !== X);
      };
      if (decide((node, value) => !mayBeDriven(paths[node], 1 - value))) continue;
      if (!decide((node, value) => this.winsFight(node, value, levels, drive))) return levels;
    }
  }

  /** Sets the weakest that the paths to `value` can be against the strongest that the others can. */
  private winsFight(node: number, value: number, levels: Levels, drive: Drive): boolean {
    const { nodeCount, transistors, inputs } = this.network;
    const [least, most] = this.nStrength;
    const rival = 1 - value;
    const helping: Link[] = [];
    const opposing: Link[] = [];
    for (const transistor of transistors) {
      const { channel, drain, source, strength } = transistor;
      if (surelyPasses(transistor, levels, value) && drain !== rival && source !== rival)
        helping.push([drain, source, strength * (channel === "n" ? least : 1)]);
      if (mayConduct(transistor, levels) && drain !== value && source !== value)
        opposing.push([drain, source, strength * (channel === "n" ? most : 1)]);
    }
    const help = conductanceBetween(helping, nodeCount, node, value);
    if (help === 0) return false;
    inputs.forEach((input, position) => {
      if (input >= RAILS && drive[position] !== value)
        opposing.push([input, rival, STRONGEST_DRIVER * help]);
    });
    return help >= MARGIN * conductanceBetween(opposing, nodeCount, node, rival);
  }
}
