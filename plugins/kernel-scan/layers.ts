/** How tests that load whole chains pass the bypasses of a schedule. */
import { heldInCapture } from "scanloom/sdk/circuit";
import {
  defineLayers,
  withQuietInput,
  type Access,
  type CycleStep,
  type Layer,
  type LayerPlace,
} from "scanloom/sdk/test";

declare module "scanloom/sdk/test" {
  interface Layers {
    /** A register of so many bits steers the bypasses. It shifts from `port` after a capture with that at 1. */
    bypass: { readonly port: string; readonly bits: number };
  }
}

/** Clears the register once, so that no part of a chain is skipped, and never opens it again. */
function straightThrough({ port, bits }: Layer<"bypass">, { pins }: LayerPlace): Access {
  const shift = pins.shiftCycle();
  const cycle = (repeat: number, held: Iterable<readonly [string, 0 | 1]>): CycleStep => ({
    ...pins.setup(),
    ...shift,
    repeat,
    inputs: pins.inputsWith(held, shift.inputs),
  });
  const capturing = [...heldInCapture(pins.protocol)];
  return {
    opening: [
      cycle(1, [...capturing, [port, 1]]),
      cycle(bits, [[port, 0]]),
      cycle(1, [...capturing, [port, 0]]),
    ],
    apply: (step) => withQuietInput([step], pins.inputIndex.get(port)),
  };
}

export const KERNEL_LAYERS = defineLayers({ bypass: straightThrough });
