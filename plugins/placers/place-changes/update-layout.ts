import {
  isConstant,
  MOVED,
  REMOVED,
  REPLACED,
  specialStatements,
  withModelSections,
  withSpecialConnections,
} from "scanloom/sdk/layout";
import type { BrokenRoute, Component, Geometry, Layout, PlacedDesign } from "scanloom/sdk/layout";
import { instanceCount, OPEN } from "scanloom/sdk/netlist";
import { matchNets } from "../placement/match-nets.js";
import { placeCells } from "./place-cells.js";
import { placePorts } from "./place-ports.js";
import { withSupplies } from "./supplies.js";

export interface LayoutUpdate {
  readonly layout: Layout;
  /** The sizes used, estimates included; undefined when cells could not be legalised. */
  readonly geometry?: Geometry;
  readonly addedCells: number;
  readonly widenedCells: number;
  readonly replacedCells: number;
  readonly shiftedCells: number;
  readonly removedFillers: number;
  readonly farthestMoveUm: number;
  readonly brokenRoutes: readonly BrokenRoute[];
  /** The rest are names, for warnings. */
  readonly unplacedCells: readonly string[];
  readonly unplacedPins: readonly string[];
  readonly movedFixedCells: readonly string[];
  readonly estimatedMacros: readonly string[];
  readonly unknownMacros: readonly string[];
  readonly cutDrivers: readonly string[];
  readonly newConstantNets: readonly string[];
}

function withComponents({ netlist, layout }: PlacedDesign, components: Component[]): Layout {
  const componentOf = new Int32Array(instanceCount(netlist)).fill(-1);
  components.forEach(({ instance }, index) => {
    if (instance >= 0) componentOf[instance] = index;
  });
  return { ...layout, components, componentOf };
}

/** Pins that are tied off only until the next edit would disturb the layout's constant nets. */
function withoutNewTies(design: PlacedDesign, fate: Uint8Array): PlacedDesign {
  const { netlist, layout } = design;
  const pinNet = netlist.pinNet.slice();
  layout.components.forEach(({ instance }, index) => {
    if (fate[index] !== REPLACED) return;
    for (let pin = netlist.pinStart[instance]; pin < netlist.pinStart[instance + 1]; pin++) {
      if (isConstant(pinNet[pin])) pinNet[pin] = OPEN;
    }
  });
  return { ...design, netlist: { ...netlist, pinNet } };
}

/** Brings a layout in line with a netlist that was edited after the layout was made. */
export function updateLayout(
  design: PlacedDesign,
  reachRows: number,
  interim = false,
): LayoutUpdate {
  const old = design.layout;
  const cells = placeCells(design, reachRows);
  const { components, fate } = cells;
  const statements = specialStatements(old);

  const withCells = withComponents(design, components);
  const supplyNames = new Set(statements.map(({ name }) => name));
  const newPins = placePorts({ ...design, layout: withCells }, supplyNames);
  const placed = { ...design, layout: { ...withCells, pins: old.pins.concat(newPins) } };

  const matched = matchNets(
    interim ? withoutNewTies(placed, fate) : placed,
    fate,
    statements,
    interim,
  );
  const { nets, specialNets } = withSupplies(placed, fate, matched);
  const removed = components.filter((_, index) => fate[index] === REMOVED);
  const removedInstances = removed.map(({ instance }) => instance).filter((each) => each >= 0);
  const layout: Layout = {
    ...withComponents(
      design,
      components.filter((_, index) => fate[index] !== REMOVED),
    ),
    pins: matched.pins,
    nets,
    sections: withModelSections(withSpecialConnections(old.sections, statements, specialNets)),
    removedInstances: (old.removedInstances ?? []).concat(removedInstances),
  };

  const namesOf = (indexes: number[]): string[] => indexes.map((index) => components[index].name);
  const changed = components.filter((each, index) => each.macro !== old.components[index]?.macro);
  const addedCells = components.length - old.components.length;
  const oldConstants = new Set(
    old.nets.filter(({ net }) => isConstant(net)).map(({ name }) => name),
  );
  return {
    layout,
    geometry: cells.geometry,
    addedCells,
    widenedCells: cells.widened,
    replacedCells: changed.length - addedCells,
    shiftedCells: fate.reduce((count, each) => count + Number(each === MOVED), 0),
    removedFillers: removed.length,
    farthestMoveUm: cells.farthestMove / old.unitsPerMicron,
    brokenRoutes: matched.brokenRoutes,
    unplacedCells: namesOf(cells.homeless),
    unplacedPins: newPins.filter(({ position }) => !position).map(({ name }) => name),
    movedFixedCells: namesOf(cells.movedFixed),
    estimatedMacros: [...new Set(changed.map(({ macro }) => macro))].filter(
      (macro) => cells.geometry?.macros.has(macro) && !design.geometry?.macros.has(macro),
    ),
    unknownMacros: [...cells.unknownMacros],
    cutDrivers: matched.cutDrivers,
    newConstantNets: nets
      .filter(({ net, name }) => isConstant(net) && !oldConstants.has(name))
      .map(({ name }) => name),
  };
}
