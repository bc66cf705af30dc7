import type { Access, LayerPlace } from "../atpg/driver/access.js";
import type { Hooks } from "../engine/names.js";
import type { Layer, Layers } from "../model/modes.js";

/** For the `apply` of a plugin: says how tests pass through layers of these kinds. */
export function defineLayers(accesses: {
  readonly [Kind in keyof Layers]?: (layer: Layer<Kind>, place: LayerPlace) => Access;
}): (hooks: Hooks) => void {
  type AnyKind = Readonly<
    Record<string, ((layer: Layer, place: LayerPlace) => Access) | undefined>
  >;
  return (hooks) =>
    hooks.accessLayer.tap(Object.keys(accesses).join(), (layer, place) =>
      (accesses as AnyKind)[layer.kind]?.(layer, place),
    );
}
