/** What is decided before any scan hardware exists: which flip-flops, and in what order. */
import { sumOf } from "../math/sums.js";
import type { Edge } from "./test-rules.js";

/** A pin by its instance and name. */
export interface InstancePin {
  readonly instance: number;
  readonly pin: string;
}

/** A flip-flop instance to be scanned. */
export interface ScanElement {
  readonly instance: number;
  /** Its path, with `/` between levels. */
  readonly name: string;
  readonly bits: number;
  readonly clock: string;
  readonly edge: Edge;
  /** The root of its `ClockTree`, if it is on one. */
  readonly tree?: string;
  /**
   * Loads on the edge that ends a pulse. On a chain, such elements come before the others of
   * their clock, or a bit would cross two of them in one pulse and need a lockup latch.
   */
  readonly trailing: boolean;
  /** The output that a chainer wants the scan path to leave by, if it has a preference. */
  readonly outPin?: string;
  /** The design's own logic shifts into it from the element before, so it needs no multiplexer. */
  readonly free?: boolean;
  /** On an existing chain: the pin to rewire to give it another predecessor, if that is safe. */
  readonly entry?: InstancePin;
}

/** Elements that stay together and in this order. Runs of one pool may take each other's places. */
export interface ScanRun {
  readonly elements: readonly ScanElement[];
  readonly pool: number;
}

/** A chain that is built already. */
export interface ExistingChain {
  readonly scanIn: string;
  readonly scanOut: string;
  readonly runs: readonly ScanRun[];
  /** What to rewire to give it another last element, if that is safe. */
  readonly exit?: InstancePin | "port";
}

/** The flip-flops to scan. */
export interface Selection {
  /** Set when the elements are on chains that are to be reordered, each keeping its length. */
  readonly chains?: readonly ExistingChain[];
  /** In netlist order. */
  readonly elements: readonly ScanElement[];
  /** Every other instance that stores something. */
  readonly unscanned: readonly { readonly instance: number; readonly reason: string }[];
}

/** Each chain lists its elements from scan-in to scan-out; every element is on one chain. */
export interface ScanPlan {
  readonly chains: readonly (readonly ScanElement[])[];
  /** As in `Architecture`. */
  readonly fixedOrder?: boolean;
}

/** The bits that some elements store. */
export function bitCount(elements: readonly ScanElement[]): number {
  return sumOf(elements, (element) => element.bits);
}

/** Names the flip-flops whose clock arrives together with this one's. Between two domains a chain needs a lockup latch. */
export function domainOf({ clock, tree }: Pick<ScanElement, "clock" | "tree">): string {
  return tree ?? clock;
}
