/** How a test gets through the pins of a whole chip. */
import type { Bit } from "./logic.js";
import type { ChipPins, ClockTree, PinUse, Protocol } from "./test-rules.js";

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

/** The clocks that run freely. The tester cannot tell when they capture, so it compares no output at speed. */
export function freeClocksOf(protocol: Pick<Protocol, "chip">): NonNullable<ClockTree["free"]>[] {
  return (chipPinsOf(protocol).clockTrees ?? []).flatMap(({ free }) => free ?? []);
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
