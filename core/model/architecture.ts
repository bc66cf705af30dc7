import { mostOf } from "../math/sums.js";
import type { Bit } from "./logic.js";
import { derived } from "./netlist.js";
import type { Edge, Protocol } from "./test-rules.js";

/** One stage of the scan forest. A lockup latch is a stage that holds no bit of a pattern. */
export interface ScanCell {
  readonly instance: number;
  /** Which of its cell's states: 0 unless the cell stores several bits. */
  readonly state: number;
  readonly kind: "scan" | "free" | "dummy" | "lockup";
  /** The stage it shifts from, which has a lower index; -1 when that is `scanIn` itself. */
  readonly parent: number;
  /** The port at the root of its tree. */
  readonly scanIn: string;
  readonly clock: string;
  /** For a lockup latch, the edge that opens it. */
  readonly edge: Edge;
  /** It holds the inverse of the bit that entered at `scanIn`. */
  readonly inverted: boolean;
  /** The pins by which the scan path enters and leaves the instance. */
  readonly inPin: string;
  readonly outPin: string;
}

export interface ScanOutput {
  readonly name: string;
  readonly port: string;
  /** The last stage before the port. */
  readonly cell: number;
  /** The port shows the inverse of the bit that entered at the scan input. */
  readonly inverted: boolean;
  /** What lies between the scan input and the first stage. `inverted` then counts from that stage. */
  readonly fedBy?: "decompressor";
  /** What lies between the last stage and a port that several chains share. */
  readonly through?: "xor" | "misr" | "multiplexer";
  /** Behind a multiplexer: the levels of ports, or of flip-flops by path, at which the chain shifts. */
  readonly selectedBy?: Readonly<Record<string, Bit>>;
}

/** The scan hardware of a netlist. Every writer reads chains from here. */
export interface Architecture {
  readonly protocol: Protocol;
  readonly cells: readonly ScanCell[];
  readonly outputs: readonly ScanOutput[];
  /** Without chains, flip-flops are unknown unless this is set. No tester can apply such patterns. */
  readonly flipFlopsAsPins?: boolean;
  /** The method rests on this order, so a placer must keep it. */
  readonly fixedOrder?: boolean;
  /** Hardware that the method's own scheduler steers. test.json has it as layers, for any other to go through. */
  readonly steeredLayers?: readonly { readonly kind: string }[];
}

/** The path through the forest that ends at one scan output. */
export interface Chain {
  readonly name: string;
  readonly scanIn: string;
  readonly scanOut: string;
  readonly inverted: boolean;
  readonly fedBy?: ScanOutput["fedBy"];
  readonly through?: ScanOutput["through"];
  /** From scan-in to scan-out, lockup latches included. */
  readonly cells: readonly ScanCell[];
  /** The cells that hold a bit. */
  readonly bits: readonly ScanCell[];
}

/** The path from a scan input to each scan output. */
export const chainsOf = derived((architecture: Architecture): readonly Chain[] =>
  architecture.outputs.map(({ name, port, cell, inverted, through, fedBy }) => {
    const cells: ScanCell[] = [];
    for (let index = cell; index >= 0; index = architecture.cells[index].parent) {
      cells.push(architecture.cells[index]);
    }
    cells.reverse();
    const bits = cells.filter((stage) => stage.kind !== "lockup");
    return { name, scanIn: cells[0].scanIn, scanOut: port, inverted, through, fedBy, cells, bits };
  }),
);

/** The chains whose bits reach a port of their own one by one, so that a failure names a cell. */
export function directChains(architecture: Architecture): Chain[] {
  return chainsOf(architecture).filter((chain) => !chain.through);
}

/** The cells that lie on several chains, as the trunk of a tree does. */
export function sharedCells(architecture: Architecture): Set<ScanCell> {
  const [seen, shared] = [new Set<ScanCell>(), new Set<ScanCell>()];
  for (const { cells } of chainsOf(architecture))
    for (const cell of cells) (seen.has(cell) ? shared : seen).add(cell);
  return shared;
}

/** The most bits on a chain. */
export function longestChain(architecture: Architecture): number {
  return mostOf(chainsOf(architecture), (chain) => chain.bits.length);
}

/** The chain metrics of result.json. */
export function chainMetrics(architecture: Architecture): Record<string, number> {
  const count = (kind: ScanCell["kind"]): number =>
    architecture.cells.filter((cell) => cell.kind === kind).length;
  return {
    scanFlipFlops: count("scan"),
    chains: architecture.outputs.length,
    longestChain: longestChain(architecture),
    lockups: count("lockup"),
  };
}
