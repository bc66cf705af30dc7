/** How a test gets through the pins of a whole chip. */
import type { Bit } from "./logic.js";
import type { ScriptRow } from "./modes.js";
import type { Protocol } from "./test-rules.js";

/** What test hardware uses a port, or a register behind the test mode, for. */
export interface PinUse {
  /** The parameter that names it, such as `scanIn`. */
  readonly option: string;
  /** Set where normal operation keeps it at a level, and so keeps the test hardware off. */
  readonly off?: Bit;
  /** Normal operation uses it too, so it acts only in test mode. */
  readonly shared?: boolean;
}

/** A port at a level. */
export interface PortLevel {
  readonly port: string;
  readonly level: Bit;
}

/** The part of a protocol that only designs with pads, or with pins to share, need. */
export interface ChipPins {
  /** As the user named it: a port, which the design may lack so far, or a pin or net inside. */
  readonly testMode: string;
  /** Where registers hold the test mode: the input that keeps it, and at its other level ends it. */
  readonly keepsMode?: PortLevel;
  /** The port that clocks every flip-flop in test mode, if there is one. */
  readonly testClock?: string;
  readonly uses: ReadonlyMap<string, PinUse>;
  /** By a port whose pad is outside the design: the output that turns the pad's driver on. */
  readonly outputEnables: ReadonlyMap<string, PortLevel>;
  /** The cycles that start every program. An input that a row does not name rests. */
  readonly setup: readonly ScriptRow[];
}

const PLAIN: ChipPins = {
  testMode: "test_mode",
  uses: new Map(),
  outputEnables: new Map(),
  setup: [],
};

/** The chip's pins under a protocol; those of a plain block if it says nothing of them. */
export function chipPinsOf({ chip }: Pick<Protocol, "chip">): ChipPins {
  return chip ?? PLAIN;
}

/** The protocol with more of its pins in use. */
export function withUses<Known extends Pick<Protocol, "chip">>(
  protocol: Known,
  added: Iterable<readonly [string, PinUse]>,
): Known {
  const chip = chipPinsOf(protocol);
  return { ...protocol, chip: { ...chip, uses: new Map([...chip.uses, ...added]) } };
}

/** The levels that keep all test hardware off. A control that acts only in test mode is left free. */
export function heldWithTestOff(protocol: Protocol): Map<string, Bit> {
  const { uses } = chipPinsOf(protocol);
  const held = new Map<string, Bit>();
  for (const [port, level] of protocol.scanEnables)
    if (!uses.get(port)?.shared) held.set(port, level ? 0 : 1);
  for (const [name, { off }] of uses) if (off !== undefined) held.set(name, off);
  return held;
}
