/** Gives new instances components, and finds room for them and for cells that grew. */
import {
  BLOCKED,
  blockUnknown,
  boxAround,
  emptyGrid,
  FREE,
  isUpright,
  legalise,
  manhattan,
  Outlines,
  rowBox,
  siteOfLayout,
  sitesFor,
  withEstimates,
  withHalo,
} from "scanloom/sdk/layout";
import type {
  CellRequest,
  Component,
  Geometry,
  Lane,
  Orientation,
  PlacedDesign,
  Site,
  SiteGrid,
} from "scanloom/sdk/layout";
import { cellOf } from "scanloom/sdk/netlist";
import { KEPT, MOVED, REMOVED, REPLACED } from "../placement/net-changes.js";
import { listComponents, type PlacedCells } from "./components.js";

type MoveListener = Parameters<typeof legalise>[3];

/** The orientation that suits a row's rails and keeps the cell's left-right mirroring. */
function orientationOn(lane: Lane, before: Orientation): Orientation {
  const mirrored = before === "FN" || before === "S";
  if (isUpright(lane.orientation)) return mirrored ? "FN" : "N";
  return mirrored ? "S" : "FS";
}

/**
 * Lets a widened cell spread into the free sites beside its old ones, which it still owns.
 * Returns false if they are too few.
 */
function growInPlace(grid: SiteGrid, request: CellRequest, moved: MoveListener): boolean {
  const { cell, x, y, width, height } = request;
  let grown = false;
  grid.visit({ left: x, bottom: y, right: x + 1, top: y + 1 }, (lane, from) => {
    const { owner } = lane;
    if (owner[from] !== cell || height > lane.height) return;
    const sites = sitesFor(lane, width);
    let [start, end] = [from, from];
    while (end - start < sites && (owner[end] === cell || owner[end] === FREE)) end++;
    while (end - start < sites && owner[start - 1] === FREE) start--;
    if (end - start < sites) return;
    owner.fill(cell, start, end);
    moved(cell, lane, start);
    grown = true;
  });
  return grown;
}

/** Marks what stays on the grid, and returns the widened cells and the fillers. */
function occupyOld(
  grid: SiteGrid,
  old: readonly Component[],
  outlines: Outlines,
  result: PlacedCells,
): { widened: CellRequest[]; fillers: number[] } {
  const widened: CellRequest[] = [];
  const fillers: number[] = [];
  const unknown: Component[] = [];
  old.forEach((before, cell) => {
    if (before.status === "UNPLACED") return;
    const component = result.components[cell];
    const box = outlines.boxOf(component);
    const size = component === before ? undefined : outlines.sizeOf(component.macro);
    const oldSize = size && outlines.sizeOf(before.macro);
    if (!box) unknown.push(component);
    else if (size && !(oldSize && size.width <= oldSize.width && size.height <= oldSize.height)) {
      widened.push({ cell, x: before.x, y: before.y, ...size });
    } else if (component === before && outlines.isFiller(component)) fillers.push(cell);
    else if (box.right > box.left) {
      const claimed = withHalo(box, component.extra);
      grid.occupy(claimed, component.status === "PLACED" && claimed === box ? cell : BLOCKED);
    }
  });
  // Widened cells hold on to their old sites for now, so that none grows over another.
  for (const { cell } of widened) {
    const box = outlines.boxOf(old[cell]);
    if (!box) continue;
    grid.visit(box, (lane, from, to) => {
      const onSites = box.bottom === lane.y && box.left === lane.x + from * lane.siteWidth;
      if (onSites && lane.owner.subarray(from, to).every((owner) => owner === FREE)) {
        lane.owner.fill(cell, from, to);
      }
    });
  }
  // From right to left, so that each stops at the start of the next.
  for (const component of unknown.sort((a, b) => b.x - a.x)) {
    blockUnknown(grid, component);
    result.unknownMacros.add(component.macro);
  }
  return { widened, fillers };
}

function legaliseChanges(
  design: PlacedDesign,
  known: Geometry,
  site: Site,
  reachRows: number,
  result: PlacedCells,
): void {
  const { netlist, layout } = design;
  const { components, fate } = result;
  const old = layout.components;
  const addedCells = new Set(
    components.slice(old.length).map(({ instance }) => cellOf(netlist, instance)),
  );
  const estimable = netlist.cells.filter((cell) => cell.area > 0 || addedCells.has(cell));
  const geometry = withEstimates(known, estimable, site);
  const outlines = new Outlines(geometry, known, site, layout.unitsPerMicron);
  let neededArea = 0;
  fate.forEach((each, cell) => {
    const size = each === REPLACED ? outlines.sizeOf(components[cell].macro) : undefined;
    if (size) neededArea += size.width * size.height;
  });
  const grid = emptyGrid(layout, geometry, outlines, site, neededArea);
  const core = boxAround(grid.lanes.map(rowBox));
  if (!core) return;
  result.geometry = geometry;

  // Shifts touch a cell many times, so components are rewritten once, at the end.
  const laneOf = new Array<Lane | undefined>(components.length).fill(undefined);
  const siteOf = new Int32Array(components.length);
  const moved: MoveListener = (cell, lane, start) => {
    laneOf[cell] = lane;
    siteOf[cell] = start;
  };
  const { widened, fillers } = occupyOld(grid, old, outlines, result);
  result.widened = widened.length;
  const requests = widened.filter((request) => !growInPlace(grid, request, moved));
  for (const { cell } of requests) {
    const box = outlines.boxOf(old[cell]);
    if (!box) continue;
    grid.visit(box, ({ owner }, from, to) => {
      if (owner[from] === cell) owner.fill(FREE, from, to);
    });
  }
  // A fixed cell that has grown where it stands must not be shifted afterwards.
  for (const { cell } of widened) {
    const lane = old[cell].status !== "PLACED" && laneOf[cell];
    if (lane) lane.owner.fill(BLOCKED, siteOf[cell], lane.owner.lastIndexOf(cell) + 1);
  }
  for (let cell = old.length; cell < components.length; cell++) {
    const { macro, x, y, status } = components[cell];
    const { width, height } = outlines.sizeOf(macro) ?? { width: 1, height: 1 };
    const middle = { x: (core.left + core.right) / 2, y: (core.bottom + core.top) / 2 };
    const centre = status === "UNPLACED" ? middle : { x, y };
    requests.push({ cell, x: centre.x - width / 2, y: centre.y - height / 2, width, height });
  }
  const reach = reachRows * site.heightUm * layout.unitsPerMicron;
  for (const cell of legalise(grid, requests, reach, moved)) {
    components[cell] = { ...components[cell], status: "UNPLACED" };
    laneOf[cell] = undefined;
    if (fate[cell] === KEPT) fate[cell] = MOVED;
    if (cell < old.length) result.homeless.push(cell);
  }

  const changed = new Uint8Array(components.length);
  laneOf.forEach((lane, cell) => {
    if (!lane) return;
    const before = components[cell];
    const position = { x: lane.x + siteOf[cell] * lane.siteWidth, y: lane.y };
    const distance = manhattan(before, position);
    if (fate[cell] === KEPT && distance === 0) return;
    const status = before.status === "UNPLACED" ? "PLACED" : before.status;
    const staysInRow = fate[cell] === KEPT && before.y === lane.y;
    const orientation = staysInRow ? before.orientation : orientationOn(lane, before.orientation);
    components[cell] = { ...before, ...position, status, orientation };
    changed[cell] = 1;
    if (fate[cell] === KEPT) fate[cell] = MOVED;
    if (status !== "PLACED" && distance > 0) result.movedFixed.push(cell);
    if (before.status !== "UNPLACED") result.farthestMove = Math.max(result.farthestMove, distance);
  });
  removeCoveredFillers(grid, outlines, fillers, changed, result);
}

function removeCoveredFillers(
  grid: SiteGrid,
  outlines: Outlines,
  fillers: readonly number[],
  changed: Uint8Array,
  { components, fate }: PlacedCells,
): void {
  // The grid is not needed any more, so it is wiped to show only the cells that changed.
  for (const { owner } of grid.lanes) owner.fill(FREE);
  changed.forEach((hasChanged, cell) => {
    const box = hasChanged ? outlines.boxOf(components[cell]) : undefined;
    if (box) grid.occupy(box, BLOCKED);
  });
  for (const cell of fillers) {
    const box = outlines.boxOf(components[cell]);
    if (!box) continue;
    grid.visit(box, ({ owner }, from, to) => {
      for (let site = from; site < to; site++) if (owner[site] !== FREE) fate[cell] = REMOVED;
    });
  }
}

/** `reachRows` is how far, in row heights, a cell goes for a gap before neighbours are shifted. */
export function placeCells(design: PlacedDesign, reachRows: number): PlacedCells {
  const { geometry, layout } = design;
  const result = listComponents(design);
  const site = geometry && siteOfLayout(design, geometry);
  if (geometry && site) legaliseChanges(design, geometry, site, reachRows, result);
  for (let cell = layout.components.length; cell < result.components.length; cell++) {
    if (result.components[cell].status === "UNPLACED") result.homeless.push(cell);
  }
  return result;
}
