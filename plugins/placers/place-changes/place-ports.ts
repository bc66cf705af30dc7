/** Gives new ports pins on free spots of the die's edge, shaped like the pins already there. */
import { boxOfPoints, netPointsUm, orient, pointsIn, sectionCode } from "scanloom/sdk/layout";
import type { Box, Layout, LayoutPin, Orientation, PlacedDesign } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { portBits } from "scanloom/sdk/netlist";
import {
  along,
  cornersOf,
  defaultPinStyle,
  EdgeSpots,
  insetOf,
  isUprightSide,
  portPin,
  SIDES,
} from "../placement/edge-pins.js";
import type { PinStyle, Side } from "../placement/edge-pins.js";
import { DefSpelling, unusedName } from "../placement/spelling.js";
import { centroid } from "./neighbours.js";

interface PinShape {
  readonly layer?: string;
  readonly box: Box;
  readonly position: Point;
  readonly supply: boolean;
}

type Look = Omit<PinStyle, "pitch">;

const PLACEMENT = /\+\s*(?:PLACED|FIXED|COVER)\s*(\([^)]*\))\s*(F?[NSEW])\b/;

/** A pin's shapes on the die. They turn about the pin's position. */
function shapesOf({ clauses }: LayoutPin): PinShape[] {
  const supply = /\bUSE\s+(POWER|GROUND)\b/.test(clauses);
  return clauses.split(/\+\s*PORT\b/).flatMap((port) => {
    const placement = PLACEMENT.exec(port);
    const position = placement && pointsIn(placement[1]).at(0);
    if (!position) return [];
    const drawn = [...port.matchAll(/\+\s*(?:LAYER|POLYGON)\s+(\S+)([^+]*)/g)];
    const outlines = drawn.map(([, layer, text]) => ({ layer, points: pointsIn(text) }));
    const point = { layer: undefined, points: [{ x: 0, y: 0 }] };
    return (outlines.length > 0 ? outlines : [point]).flatMap(({ layer, points }) => {
      const turned = points.map((corner) => orient(corner, 0, 0, placement[2] as Orientation));
      const box = boxOfPoints(turned.map(({ x, y }) => ({ x: position.x + x, y: position.y + y })));
      return box ? { layer, box, position, supply } : [];
    });
  });
}

/** The style of the commonest signal pin on any of these sides, if there is one. */
function copiedStyle(
  shapes: readonly PinShape[],
  sides: readonly Side[],
  die: Box,
): Look | undefined {
  const uses = new Map<string, number>();
  let best: Look | undefined;
  let most = 0;
  for (const { layer, box, position, supply } of shapes) {
    const side = SIDES.reduce((a, b) =>
      insetOf(die, b, position) < insetOf(die, a, position) ? b : a,
    );
    if (supply || layer === undefined || !sides.includes(side)) continue;
    const [low, high] = cornersOf(box);
    const width = along(side, high) - along(side, low);
    const insets = [low, high].map((corner) => insetOf(die, side, corner));
    const [outerInset, innerInset] = insets.sort((a, b) => a - b);
    // A pin in the middle of the die, such as a bump, is no model for one on the edge.
    if (width <= 0 || outerInset > 10 * width) continue;
    const shape = {
      layer,
      width,
      outerInset,
      innerInset,
      positionInset: insetOf(die, side, position),
    };
    const key = JSON.stringify(shape);
    const count = (uses.get(key) ?? 0) + 1;
    uses.set(key, count);
    if (count > most) [best, most] = [{ ...shape, offset: along(side, position) }, count];
  }
  return best;
}

/** The start and step of a layer's tracks that cross a side. */
function tracksOf(
  layout: Layout,
  side: Side,
  layer: string | undefined,
): [number, number] | undefined {
  const statement = /TRACKS\s+([XY])\s+(-?\d+)\s+DO\s+\d+\s+STEP\s+([1-9]\d*)([^;]*)/g;
  for (const [, axis, start, step, layers] of sectionCode(layout, "TRACKS").matchAll(statement)) {
    const crosses = axis === (isUprightSide(side) ? "Y" : "X");
    if (crosses && layers.split(/\s+/).includes(layer ?? "?")) return [Number(start), Number(step)];
  }
  return undefined;
}

function styleOf(
  { layout, geometry }: PlacedDesign,
  shapes: readonly PinShape[],
  die: Box,
  side: Side,
): PinStyle {
  const layers = geometry?.layers ?? [];
  const units = (um: number | undefined): number => Math.round((um ?? 0) * layout.unitsPerMicron);
  const parallel = SIDES.filter((other) => isUprightSide(other) === isUprightSide(side));
  const fallback = defaultPinStyle(side, layers, layout.unitsPerMicron);
  // Pins on the other two sides lie on a layer that runs the wrong way; without LEF it must do.
  const style =
    copiedStyle(shapes, [side], die) ??
    copiedStyle(shapes, parallel, die) ??
    (layers.length === 0 ? copiedStyle(shapes, SIDES, die) : undefined) ??
    fallback;
  const layerPitch = units(layers.find(({ name }) => name === style.layer)?.pitchUm);
  const [offset, step] = tracksOf(layout, side, style.layer) ?? [
    style.offset,
    layerPitch || style.width,
  ];
  return { ...style, offset, pitch: step * Math.max(2, Math.ceil((2 * style.width) / step)) };
}

function freeSpots(design: PlacedDesign, die: Box): EdgeSpots {
  const shapes = design.layout.pins.flatMap(shapesOf);
  const styles = SIDES.map((side) => styleOf(design, shapes, die, side));
  const spots = new EdgeSpots(die, styles);
  // Supply stripes run the length of a side, so they count only on their own layer.
  for (const { box, layer, supply } of shapes) spots.avoid(box, supply ? layer : undefined);
  const depth = Math.max(...styles.map(({ innerInset, width }) => innerInset + width));
  for (const { segments = [] } of design.layout.nets) {
    for (let at = 0; at < segments.length; at += 4) {
      const left = Math.min(segments[at], segments[at + 2]);
      const right = Math.max(segments[at], segments[at + 2]);
      const bottom = Math.min(segments[at + 1], segments[at + 3]);
      const top = Math.max(segments[at + 1], segments[at + 3]);
      const inset = Math.min(
        left - die.left,
        die.right - right,
        bottom - die.bottom,
        die.top - top,
      );
      if (inset < depth) spots.avoid({ left, bottom, right, top });
    }
  }
  return spots;
}

/** The pins for ports that have none. A port named after a special net is a supply, and gets none. */
export function placePorts(design: PlacedDesign, supplies: ReadonlySet<string>): LayoutPin[] {
  const { netlist, layout } = design;
  const { die, unitsPerMicron } = layout;
  const spelling = new DefSpelling(netlist, layout);
  const present = new Set(layout.pins.map(({ port }) => port));
  const ports = portBits(netlist).filter(
    (port) => !present.has(port.reference) && !supplies.has(spelling.port(port)),
  );
  if (ports.length === 0) return [];
  const taken = new Set(layout.pins.map(({ name }) => name));
  const spots = die && freeSpots(design, die);
  const pointsOf = netPointsUm(design);
  return ports.map((port) => {
    const name = unusedName(spelling.port(port), taken);
    taken.add(name);
    const { x, y } = centroid(pointsOf(port.net)) ?? { x: 0, y: 0 };
    return portPin(name, port, spots?.take({ x: x * unitsPerMicron, y: y * unitsPerMicron }));
  });
}
