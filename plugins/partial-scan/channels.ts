/**
 * A standard-cell layout as channels between its rows. A connection runs along one channel and
 * crosses rows for nothing, so a channel needs as many tracks as its densest column has wires.
 */
import { areaUm, centresUm, manhattan, netPointsUm, steinerTree } from "scanloom/sdk/layout";
import type { PlacedDesign } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { FIRST_SIGNAL_NET } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";

const MAXIMUM_COLUMNS = 512;
/** Each further pass lays every connection again, now that all the others are known. */
const PASSES = 4;
/** By how far a column lies below its channel's peak: what it counts towards a smooth maximum. */
const STEEPNESS = 1.5;
const CROWDING = Float64Array.from({ length: 16 }, (_, gap) => Math.exp(-STEEPNESS * gap));

/** A column, and the row; channel `c` lies below row `c`. */
export interface Spot extends Point {
  readonly column: number;
  readonly row: number;
}

export interface Span {
  readonly channel: number;
  readonly from: number;
  readonly to: number;
  /** The further wires that fit along it without a new track. */
  readonly room: number;
  /** The share of a new track that a wire along it costs: 1 if it passes every full column. */
  readonly share: number;
}

export class Channels {
  private readonly rowsUm: number[];
  private readonly leftUm: number;
  private readonly columnUm: number;
  readonly columns: number;
  private readonly density: Int32Array[];
  private readonly peak: Int32Array;
  /** By channel: the sum of `CROWDING` over the columns before each. */
  private readonly crowding: Float64Array[];

  /** Lays the design's nets, as the edges of Steiner trees. */
  constructor(private readonly design: PlacedDesign) {
    const { layout, netlist } = design;
    if (layout.rows.length === 0) {
      const message = "the layout has no rows, so it has no channels.";
      throw new DftError("no-rows", { message, hint: "Give a DEF with ROW statements, or none." });
    }
    const { left, right } = areaUm(layout);
    const siteUm = layout.rows[0].siteWidth / layout.unitsPerMicron;
    const bottoms = new Set(layout.rows.map(({ y }) => y / layout.unitsPerMicron));
    this.rowsUm = [...bottoms].sort((a, b) => a - b);
    this.leftUm = left;
    this.columnUm = Math.max(siteUm, (right - left) / MAXIMUM_COLUMNS);
    this.columns = Math.ceil((right - left) / this.columnUm) + 1;
    this.peak = new Int32Array(this.rowsUm.length + 1);
    this.density = Array.from(this.peak, () => new Int32Array(this.columns));
    this.crowding = this.density.map(() => Float64Array.from(Array(this.columns + 1).keys()));

    const pointsOf = netPointsUm(design);
    const ends: [Spot, Spot][] = [];
    for (let net = FIRST_SIGNAL_NET; net < netlist.netName.length; net++)
      for (const edge of this.edgesOf(pointsOf(net))) ends.push(edge);
    const spans: Span[] = [];
    for (let pass = 0; pass < PASSES; pass++) {
      ends.forEach(([first, second], index) => {
        if (pass > 0) this.lay(spans[index], -1);
        spans[index] = this.roomiest(first, second);
        this.lay(spans[index], 1);
      });
    }
  }

  get tracks(): number {
    return this.peak.reduce((sum, tracks) => sum + tracks, 0);
  }

  spotsOf(cells: readonly { instance: number }[]): Spot[] {
    return centresUm(this.design, cells).map((point) => this.spotOf(point));
  }

  /** Lays a wire from each spot to the next, by the way with the most room. */
  layChain(spots: readonly Spot[]): Span[] {
    return spots.slice(1).map((spot, at) => {
      const span = this.roomiest(spots[at], spot);
      this.lay(span, 1);
      return span;
    });
  }

  /** Lays a net through some spots. */
  layNet(spots: readonly Spot[]): Span[] {
    return this.edgesOf(spots).flatMap((ends) => this.layChain(ends));
  }

  /** The tracks that a chain would add. */
  addedBy(spots: readonly Spot[]): number {
    const spans = this.layChain(spots);
    const { tracks } = this;
    for (const span of spans) this.lay(span, -1);
    return tracks - this.tracks;
  }

  /** The distance between two spots, in widths of the layout. */
  widthsBetween(first: Spot, second: Spot): number {
    return manhattan(first, second) / (this.columns * this.columnUm);
  }

  /** The way between two spots that costs least: between their rows, or on either side of one. */
  roomiest(first: Spot, second: Spot): Span {
    const from = Math.min(first.column, second.column);
    const to = Math.max(first.column, second.column);
    const [low, high] = [Math.min(first.row, second.row), Math.max(first.row, second.row)];
    let [channel, least] = [0, Infinity];
    for (let each = Math.min(high, low + 1); each <= Math.max(high, low + 1); each++) {
      const sums = this.crowding[each];
      const passed = (sums[to] - sums[from]) / sums[this.columns];
      if (passed < least) [channel, least] = [each, passed];
    }
    const room = this.peak[channel] - densest(this.density[channel], from, to);
    return {
      channel,
      from,
      to,
      room,
      share: Math.log1p(Math.expm1(STEEPNESS) * least) / STEEPNESS,
    };
  }

  /** Adds a wire, or with -1 takes it away. */
  lay({ channel, from, to }: Span, wires: 1 | -1): void {
    const density = this.density[channel];
    for (let column = from; column < to; column++) density[column] += wires;
    const peak = (this.peak[channel] = densest(density, 0, this.columns));
    const sums = this.crowding[channel];
    for (let column = 0; column < this.columns; column++)
      sums[column + 1] =
        sums[column] + CROWDING[Math.min(peak - density[column], CROWDING.length - 1)];
  }

  private edgesOf(pins: readonly Point[]): [Spot, Spot][] {
    const { points, parent } = steinerTree(pins);
    return Array.from(parent).flatMap((upper, lower): [Spot, Spot][] =>
      upper < 0 ? [] : [[this.spotOf(points[upper]), this.spotOf(points[lower])]],
    );
  }

  private spotOf({ x, y }: Point): Spot {
    const column = Math.round((x - this.leftUm) / this.columnUm);
    const row = this.rowsUm.findLastIndex((bottom) => bottom <= y);
    return { x, y, column: Math.max(0, Math.min(this.columns - 1, column)), row: Math.max(0, row) };
  }
}

function densest(density: Int32Array, from: number, to: number): number {
  let most = 0;
  for (let column = from; column < to; column++) if (density[column] > most) most = density[column];
  return most;
}
