/** How tests pass through the shared scan input and the signature register of Illinois scan. */
import { doubtfulOutputs } from "scanloom/sdk/circuit";
import { X } from "scanloom/sdk/netlist";
import { broadcastAccess, defineLayers } from "scanloom/sdk/test";
import type { Access, Layer, LayerPlace } from "scanloom/sdk/test";

declare module "scanloom/sdk/test" {
  interface Layers {
    /** A signature register. Chain `i` enters at cell `i`, and the scan output shows the last. */
    misr: {
      readonly cells: readonly string[];
      readonly polynomial: readonly number[];
      /** The port that, at 1, clears it. */
      readonly clear: string;
      /** The port that, at 1, keeps these chains out of it. */
      readonly mask?: { readonly port: string; readonly chains: readonly number[] };
    };
  }
}

function misrAccess({ cells, clear, mask }: Layer<"misr">, { pins }: LayerPlace): Access {
  const masked = mask?.chains ?? [];
  const shift = pins.shiftCycle();
  return {
    // What entered the first stage last has all the others still to pass.
    latency: cells.length,
    opening: [{ ...pins.setup(), ...shift, inputs: pins.inputsWith([[clear, 1]], shift.inputs) }],

    // A cell of a masked chain is hidden whenever another that comes out with it is unknown.
    view({ loads, unloads }, { problem }) {
      const doubtful = doubtfulOutputs(problem);
      const unknowns: number[][] = [];
      const unknownAt = (cycle: number): number[] =>
        (unknowns[cycle] ??= masked
          .flatMap((chain) => unloads[chain][cycle]?.columns ?? [])
          .filter((column) => doubtful[column]));
      const seen = unloads.map((chain, index) =>
        masked.includes(index)
          ? chain.map((each, cycle) => ({ ...each, maskedBy: unknownAt(cycle) }))
          : chain,
      );
      return { loads, unloads: seen };
    },

    apply(step) {
      if (!mask || step.kind !== "shift") return [step];
      const streams = step.unloads.filter(({ chain }) => masked.includes(chain!));
      const values = new Uint8Array(step.length).map((_, cycle) =>
        Number(streams.some((stream) => stream.values[cycle] === X)),
      );
      return [
        { ...step, loads: [...step.loads, { pin: pins.inputIndex.get(mask.port)!, values }] },
      ];
    },
  };
}

export const ILLINOIS_LAYERS = defineLayers({ broadcast: broadcastAccess, misr: misrAccess });
