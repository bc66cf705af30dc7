import type { Component, Geometry, PlacedDesign } from "scanloom/sdk/layout";
import { cellOf, instanceCount } from "scanloom/sdk/netlist";
import { REPLACED } from "../placement/net-changes.js";
import { DefSpelling, unusedName } from "../placement/spelling.js";
import { neighbourPositionsUm } from "./neighbours.js";

export interface PlacedCells {
  /** The old components in their places, removed ones included, and then the new ones. */
  readonly components: Component[];
  /** For each component, a constant such as `KEPT`. A new one counts as `REPLACED`. */
  readonly fate: Uint8Array;
  /** With estimates for the cells that LEF lacks; undefined when nothing could be legalised. */
  geometry?: Geometry;
  /** The macros of placed components whose size is not known. */
  readonly unknownMacros: Set<string>;
  /** Components that found no place, and fixed ones that had to move. */
  readonly homeless: number[];
  readonly movedFixed: number[];
  widened: number;
  /** The farthest that a cell lies from where it was, or was wanted. */
  farthestMove: number;
}

/** Updates the macros of old components, and puts new ones among their neighbours. */
export function listComponents(design: PlacedDesign): PlacedCells {
  const { netlist, layout } = design;
  const skipped = new Set(layout.removedInstances);
  const added: number[] = [];
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    if ((layout.componentOf[instance] ?? -1) < 0 && !skipped.has(instance)) added.push(instance);
  }
  const fate = new Uint8Array(layout.components.length + added.length);
  const components = layout.components.map((component, index) => {
    const macro =
      component.instance < 0 ? component.macro : cellOf(netlist, component.instance).name;
    if (macro === component.macro) return component;
    fate[index] = REPLACED;
    return { ...component, macro };
  });
  const spelling = new DefSpelling(netlist, layout);
  const names = added.map((instance) => spelling.instance(instance));
  const wanted = new Set(names);
  // The netlist's names are unique, so only a component that it lacks can be in the way.
  const taken = new Set(
    components
      .filter(({ name, instance }) => instance < 0 || wanted.has(name))
      .map(({ name }) => name),
  );
  const positions = neighbourPositionsUm(design, added);
  added.forEach((instance, index) => {
    const name = unusedName(names[index], taken);
    const position = layout.wantedUm?.get(instance) ?? positions.get(instance);
    taken.add(name);
    fate[components.length] = REPLACED;
    components.push({
      name,
      macro: cellOf(netlist, instance).name,
      instance,
      status: position ? "PLACED" : "UNPLACED",
      x: Math.round((position?.x ?? 0) * layout.unitsPerMicron),
      y: Math.round((position?.y ?? 0) * layout.unitsPerMicron),
      orientation: "N",
    });
  });
  const empty = { homeless: [], movedFixed: [], widened: 0, farthestMove: 0 };
  return { components, fate, unknownMacros: new Set(), ...empty };
}
