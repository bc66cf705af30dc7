import {
  defineLayers,
  selecting,
  type Access,
  type Layer,
  type LayerPlace,
} from "scanloom/sdk/test";

declare module "scanloom/sdk/test" {
  interface Layers {
    /** A port that shows the exclusive or of these flip-flops' inputs (`pre`) or outputs (`post`). */
    parity: {
      readonly port: string;
      readonly type: "pre" | "post";
      readonly cells: readonly string[];
    };
    /** Its steering ports spell the number of the one chain that shifts. The others hold. */
    select: { readonly steering: readonly string[] };
  }
}

/** Neither limits what a pattern can set or see. It takes `schedule-overlap` to make use of them. */
export const PARITY_LAYERS = defineLayers({ parity: () => ({}), select: () => ({}) });

/** Shifts the sub-chains one after another. */
function inTurn({ steering }: Layer<"select">, { pins }: LayerPlace): Access {
  return {
    apply: (step) =>
      step.kind === "cycle"
        ? [step]
        : step.loads.map((load) => ({
            ...step,
            inputs: pins.inputsWith(selecting(steering, load.chain!), step.inputs),
            loads: [load],
            unloads: step.unloads.filter(({ chain }) => chain === load.chain),
          })),
  };
}

/** For a scheduler that loads every chain for every pattern, as that of `atpg` does. */
export const LAYERS_FOR_WHOLE_LOADS = defineLayers({ parity: () => ({}), select: inTurn });
