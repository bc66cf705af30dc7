/** Spots for port pins along the edge of the die. */
import { manhattan, type Box, type LayoutPin, type RoutingLayer } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import type { PortBit } from "scanloom/sdk/netlist";

export const SIDES = ["left", "right", "bottom", "top"] as const;
export type Side = (typeof SIDES)[number];

/** How the pins of one side look and where they may stand, whichever side that is. */
export interface PinStyle {
  readonly layer?: string;
  /** The shape's extent along the edge. */
  readonly width: number;
  /** How far inside the die the shape starts and ends, and its position lies. */
  readonly outerInset: number;
  readonly innerInset: number;
  readonly positionInset: number;
  /** Pins stand at `offset` plus a multiple of `pitch`. */
  readonly offset: number;
  readonly pitch: number;
}

export interface EdgeSpot extends Point {
  readonly side: Side;
  readonly style: PinStyle;
}

/** The wires that cross an upright side are horizontal. */
export function isUprightSide(side: Side): boolean {
  return side === "left" || side === "right";
}

/** The coordinate of a point along a side. */
export function along(side: Side, point: Point): number {
  return isUprightSide(side) ? point.y : point.x;
}

export function cornersOf({ left, bottom, right, top }: Box): Point[] {
  return [
    { x: left, y: bottom },
    { x: right, y: top },
  ];
}

function inward(side: Side): number {
  return side === "left" || side === "bottom" ? 1 : -1;
}

/** How far inside a side of the die a point lies. */
export function insetOf(die: Box, side: Side, point: Point): number {
  return inward(side) * ((isUprightSide(side) ? point.x : point.y) - die[side]);
}

/** Pins on every other track of the lowest suitable layer above the cells' own. */
export function defaultPinStyle(
  side: Side,
  layers: readonly RoutingLayer[],
  unitsPerMicron: number,
): PinStyle {
  const suitable = layers.filter((layer) => layer.horizontal === isUprightSide(side));
  const layer = suitable.find((each) => each !== layers[0]) ?? suitable.at(0) ?? layers.at(0);
  const width = Math.round((layer?.widthUm || 0.1) * unitsPerMicron);
  const track = Math.round((layer?.pitchUm ?? 0) * unitsPerMicron) || 2 * width;
  const shape = { layer: layer?.name, width, outerInset: 0, innerInset: 4 * width };
  return { ...shape, positionInset: 0, offset: track >> 1, pitch: 2 * track };
}

/** The spots of one side. `next` and `previous` skip the taken ones, as in union-find. */
class SideSpots {
  private readonly first: number;
  private readonly count: number;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;

  constructor(
    private readonly die: Box,
    readonly side: Side,
    readonly style: PinStyle,
    cornerMargin: number,
  ) {
    const [low, high] = isUprightSide(side) ? [die.bottom, die.top] : [die.left, die.right];
    const { offset, pitch } = style;
    this.first = offset + Math.ceil((low + cornerMargin - offset) / pitch) * pitch;
    this.count = Math.max(0, Math.floor((high - cornerMargin - this.first) / pitch) + 1);
    // Spots count from 1, so that both ends have a sentinel.
    this.next = Int32Array.from({ length: this.count + 2 }, (_, spot) => spot);
    this.previous = this.next.slice();
  }

  /** Takes the spots whose coordinate along the side lies from `low` to `high`. */
  block(low: number, high: number): void {
    const { pitch } = this.style;
    const last = Math.min(this.count, Math.floor((high - this.first) / pitch) + 1);
    for (let spot = Math.max(1, Math.ceil((low - this.first) / pitch) + 1); spot <= last; spot++) {
      this.next[spot] = spot + 1;
      this.previous[spot] = spot - 1;
    }
  }

  /** The free spots on either side of a point. */
  around(point: Point): EdgeSpot[] {
    const { die, side, style } = this;
    const below = Math.floor((along(side, point) - this.first) / style.pitch) + 1;
    const start = Math.max(0, Math.min(this.count, below));
    const across = die[side] + inward(side) * style.positionInset;
    return [follow(this.previous, start), follow(this.next, start + 1)]
      .filter((spot) => spot >= 1 && spot <= this.count)
      .map((spot) => this.first + (spot - 1) * style.pitch)
      .map((at) => ({
        side,
        style,
        ...(isUprightSide(side) ? { x: across, y: at } : { x: at, y: across }),
      }));
  }
}

function follow(links: Int32Array, start: number): number {
  let spot = start;
  while (links[spot] !== spot) spot = links[spot] = links[links[spot]];
  return spot;
}

export class EdgeSpots {
  private readonly sides: SideSpots[];

  /** `styles` follows `SIDES`. */
  constructor(
    private readonly die: Box,
    styles: readonly PinStyle[],
  ) {
    const margin = Math.max(...styles.map(({ innerInset, width }) => innerInset + 2 * width));
    this.sides = SIDES.map((side, index) => new SideSpots(die, side, styles[index], margin));
  }

  /** Keeps pins a wire's width clear of a shape on `layer`, or on any layer if none is named. */
  avoid(shape: Box, layer?: string): void {
    const [low, high] = cornersOf(shape);
    for (const spots of this.sides) {
      const { side, style } = spots;
      if (layer !== undefined && layer !== style.layer) continue;
      const inset = Math.min(insetOf(this.die, side, low), insetOf(this.die, side, high));
      if (inset >= style.innerInset + style.width) continue;
      const clearance = 1.5 * style.width - 1;
      spots.block(along(side, low) - clearance, along(side, high) + clearance);
    }
  }

  /** Takes the free spot nearest to a point; undefined when the edge is full. */
  take(point: Point): EdgeSpot | undefined {
    let best: EdgeSpot | undefined;
    let least = Infinity;
    for (const spot of this.sides.flatMap((spots) => spots.around(point))) {
      const distance = manhattan(spot, point);
      if (distance < least) [best, least] = [spot, distance];
    }
    if (best) {
      const at = along(best.side, best);
      this.sides[SIDES.indexOf(best.side)].block(at, at);
    }
    return best;
  }
}

function shapeClause({ side, style }: EdgeSpot): string {
  if (style.layer === undefined) return "";
  const [near, far] = [style.outerInset, style.innerInset]
    .map((inset) => inward(side) * (inset - style.positionInset))
    .sort((a, b) => a - b);
  const half = Math.ceil(style.width / 2);
  return isUprightSide(side)
    ? ` + LAYER ${style.layer} ( ${near} ${-half} ) ( ${far} ${half} )`
    : ` + LAYER ${style.layer} ( ${-half} ${near} ) ( ${half} ${far} )`;
}

/** The DEF pin of a port, unplaced if it has no spot. `matchNets` gives it its net. */
export function portPin(name: string, port: PortBit, spot: EdgeSpot | undefined): LayoutPin {
  const placement = spot ? `${shapeClause(spot)} + PLACED ( ${spot.x} ${spot.y} ) N` : "";
  const clauses = `+ DIRECTION ${port.direction.toUpperCase()} + USE SIGNAL${placement}`;
  return {
    name,
    net: "",
    port: port.reference,
    position: spot && { x: spot.x, y: spot.y },
    clauses,
  };
}
