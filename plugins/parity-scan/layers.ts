import { defineLayers } from "scanloom/sdk/test";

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
