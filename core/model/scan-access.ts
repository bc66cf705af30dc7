/** Scan hardware beyond plain chains: as it is planned, and as a tester finds it. */
import type { Architecture } from "./architecture.js";
import type { Bit } from "./logic.js";

/** The shared input and the signature register of Illinois scan. */
export interface Broadcast {
  /** The port that, at 1, joins the segments into the chain of `serial` and clears the register. */
  readonly serialPort: string;
  readonly serial: Architecture;
  /** Chain `i` enters the register at bit `i`, and the scan output shows its last bit. */
  readonly register: readonly number[];
  readonly polynomial: readonly number[];
  /** The port that, at 1, keeps these chains out of the register. */
  readonly mask?: { readonly port: string; readonly chains: readonly number[] };
}

export interface Parity {
  readonly port: string;
  /** Whether the tree reads the flip-flops' inputs or their outputs. */
  readonly type: "pre" | "post";
  readonly instances: readonly number[];
}

/** What lies around the chains of an `Architecture`. */
export interface ScanAccess {
  /** The added outputs, which show nothing of the design's own logic. */
  readonly scanOnly?: readonly string[];
  readonly broadcast?: Broadcast;
  /** Ports with the number of the one chain that shifts, lowest bit first. The others hold. */
  readonly select?: readonly string[];
  readonly parity?: Parity;
}

/** The levels of the select ports that let one chain shift. */
export function selecting(select: readonly string[], chain: number): [port: string, level: Bit][] {
  return select.map((port, bit) => [port, (chain >> bit) & 1 ? 1 : 0]);
}

/** The inputs beside the scan inputs that change while scan is enabled. */
export function steeringPorts({ broadcast, select = [] }: ScanAccess): string[] {
  return [broadcast?.serialPort ?? [], broadcast?.mask?.port ?? [], select].flat();
}
