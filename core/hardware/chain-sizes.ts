/** What every chainer shares: how many chains there are, and which flip-flops may share one. */
import { DftError } from "../errors.js";
import { mostOf } from "../math/sums.js";
import { domainOf, bitCount, type ScanElement } from "../model/scan-plan.js";
import { counted } from "../text.js";
import { namedCount } from "./port-names.js";

/** The most bits on a chain, unless the user says otherwise. */
export const DEFAULT_MAXIMUM_LENGTH = 200;

/** The options of every chainer. */
export const CHAIN_OPTIONS = {
  chains: {
    type: "integer",
    minimum: 1,
    description:
      "The number of chains; by default one for each pin named, or else the fewest within `maxLength`.",
  },
  maxLength: {
    type: "integer",
    minimum: 1,
    description: `The most bits on a chain; ${DEFAULT_MAXIMUM_LENGTH} unless \`chains\` is given.`,
  },
  mixClocks: {
    type: "boolean",
    default: true,
    description: "Let several clocks share a chain, with lockup latches between them.",
  },
} as const;

export interface ChainLimits {
  readonly chains?: number;
  readonly maxLength?: number;
  readonly mixClocks: boolean;
  readonly scanIn?: readonly string[];
  readonly scanOut?: readonly string[];
}

/** Elements that may share chains, and how many chains they get. */
export interface ChainGroup {
  /** Trailing edges first, then by clock, then in netlist order: a safe order with fewest lockups. */
  readonly elements: readonly ScanElement[];
  readonly chains: number;
}

/** Cuts elements, kept in order, into `count` runs of nearly equal bits. */
export function cutEvenly(elements: readonly ScanElement[], count: number): ScanElement[][] {
  const chains: ScanElement[][] = [];
  let bitsLeft = bitCount(elements);
  let next = 0;
  for (let chainsLeft = count; chainsLeft > 0; chainsLeft--) {
    const share = bitsLeft / chainsLeft;
    const chain: ScanElement[] = [];
    for (let bits = 0; elements.length - next >= chainsLeft;) {
      if (chain.length > 0 && chainsLeft > 1 && bits + elements[next].bits / 2 > share) break;
      bits += elements[next].bits;
      chain.push(elements[next++]);
    }
    bitsLeft -= bitCount(chain);
    chains.push(chain);
  }
  return chains;
}

function impossible(message: string, hint: string): DftError {
  return new DftError("impossible-chains", { message, hint });
}

function longestOf({ elements, chains }: ChainGroup): number {
  return mostOf(cutEvenly(elements, chains), (chain) => bitCount(chain));
}

export function groupChains(selected: readonly ScanElement[], given: ChainLimits): ChainGroup[] {
  const limits = {
    ...given,
    chains: given.chains ?? namedCount(given.scanIn) ?? namedCount(given.scanOut),
  };
  if (selected.length === 0) return [];
  const clocks = [...new Set(selected.map(domainOf))];
  const ordered = selected.toSorted(
    (a, b) =>
      Number(b.trailing) - Number(a.trailing) ||
      clocks.indexOf(domainOf(a)) - clocks.indexOf(domainOf(b)),
  );
  const sets = limits.mixClocks
    ? [ordered]
    : clocks.map((clock) => ordered.filter((element) => domainOf(element) === clock));
  const groups = sets.map((elements) => ({ elements, chains: 1, bits: bitCount(elements) }));
  const maxLength =
    limits.maxLength ?? (limits.chains === undefined ? DEFAULT_MAXIMUM_LENGTH : Infinity);
  const widest = selected.reduce((most, element) => (element.bits > most.bits ? element : most));
  if (widest.bits > maxLength) {
    throw impossible(
      `${widest.name} alone has ${widest.bits} bits, more than \`maxLength\` (${maxLength}).`,
      "Raise `maxLength`.",
    );
  }
  if (limits.chains === undefined) {
    for (const group of groups) {
      group.chains = Math.ceil(group.bits / maxLength);
      while (longestOf(group) > maxLength) group.chains++;
    }
    return groups;
  }

  const asked = counted(limits.chains, "chain");
  if (limits.chains > selected.length) {
    throw impossible(
      `${asked} cannot be made from ${counted(selected.length, "flip-flop")}.`,
      "Ask for fewer chains.",
    );
  }
  if (limits.chains < groups.length) {
    throw impossible(
      `${asked} cannot keep ${groups.length} clocks apart.`,
      "Raise `chains`, or set `mixClocks`.",
    );
  }
  for (let given = groups.length; given < limits.chains; given++) {
    const open = groups.filter((group) => group.chains < group.elements.length);
    open.reduce((most, group) =>
      group.bits / group.chains > most.bits / most.chains ? group : most,
    ).chains++;
  }
  const longest = Math.max(...groups.map(longestOf));
  if (longest > maxLength) {
    const message = `with ${asked} the longest has ${longest} bits, more than \`maxLength\` (${maxLength}).`;
    throw impossible(message, "Raise `chains` or `maxLength`, or set only one of them.");
  }
  return groups;
}
