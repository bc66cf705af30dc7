import type { Component, Layout, PlacedDesign } from "scanloom/sdk/layout";
import { instanceCount, OPEN } from "scanloom/sdk/netlist";
import { matchNets } from "../placement/match-nets.js";
import { countOf, isConstant, MOVED, REMOVED, REPLACED } from "../placement/net-changes.js";
import type { BrokenRoute } from "../placement/net-changes.js";
import { warningsOf } from "./messages.js";
import { placeCells } from "./place-cells.js";
import { placePorts } from "./place-ports.js";
import {
  specialStatements,
  withModelSections,
  withoutComponents,
  withSpecialConnections,
} from "./sections.js";
import { withSupplies } from "./supplies.js";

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
): { layout: Layout; warnings: string[]; brokenRoutes: BrokenRoute[] } {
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
  const counts = {
    addedCells: components.length - old.components.length,
    widenedCells: cells.widened,
    shiftedCells: countOf(fate, MOVED),
    unplacedCells: cells.homeless.length,
    removedFillers: removed.length,
    removedRoutes: matched.brokenRoutes.length,
  };
  // A flow that edits the netlist twice updates the layout twice.
  const totals = { ...old.changeTotals };
  for (const [key, count] of Object.entries(counts)) totals[key] = count + (totals[key] ?? 0);
  totals.farthestMoveUm = Math.max(
    cells.farthestMove / old.unitsPerMicron,
    totals.farthestMoveUm ?? 0,
  );

  const sections = withoutComponents(
    { ...old, sections: withSpecialConnections(old.sections, statements, specialNets) },
    new Set(removed.map(({ name }) => name)),
  );
  const layout: Layout = {
    ...withComponents(
      design,
      components.filter((_, index) => fate[index] !== REMOVED),
    ),
    pins: matched.pins,
    nets,
    sections: withModelSections(sections),
    removedInstances: (old.removedInstances ?? []).concat(removedInstances),
    changeTotals: totals,
  };
  const warnings = warningsOf(design, cells, newPins, matched);
  return { layout, warnings, brokenRoutes: matched.brokenRoutes };
}
