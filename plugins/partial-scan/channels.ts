/**
 * A standard-cell layout as channels between its rows. A connection runs along one channel and
 * crosses rows for nothing, so a channel needs as many tracks as its densest column has wires.
 */
import { areaUm, centresUm, netPointsUm, steinerTree } from "scanloom/sdk/layout";
import type { PlacedDesign } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { FIRST_SIGNAL_NET } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";

const MAXIMUM_COLUMNS = 512;
/** Each further pass lays every connection again, now that all the others are known. */
const PASSES = 3;

/** A column, and the row; channel `c` lies below row `c`. */
export interface Spot {
  readonly column: number;
  readonly row: number;
}

export interface Span {
  readonly channel: number;
  readonly from: number;
  readonly to: number;
  /** The further wires that fit along it without a new track. */
  readonly room: number;
}

export class Channels {
  private readonly rowsUm: number[];
  private readonly leftUm: number;
  private readonly columnUm: number;
  readonly columns: number;
  private readonly density: Int32Array[];
  private readonly peak: Int32Array;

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

    const pointsOf = netPointsUm(design);
    const ends: [Spot, Spot][] = [];
    for (let net = FIRST_SIGNAL_NET; net < netlist.netName.length; net++) {
      const { points, parent } = steinerTree(pointsOf(net));
      parent.forEach((upper, lower) => {
        if (upper >= 0) ends.push([this.spotOf(points[upper]), this.spotOf(points[lower])]);
      });
    }
    const spans: Span[] = [];
    for (let pass = 0; pass < PASSES; pass++) {
      ends.forEach(([first, second], index) => {
        if (pass > 0) this.lay(spans[index], -1);
        const load = ({ channel, room }: Span): number => this.peak[channel] - room;
        spans[index] = this.spansOf(first, second).reduce((best, span) =>
          load(span) < load(best) ? span : best,
        );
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

  /** The way between two spots with the most room. */
  roomiest(first: Spot, second: Spot): Span {
    return this.spansOf(first, second).reduce((best, span) =>
      span.room > best.room ? span : best,
    );
  }

  /** Adds a wire, or with -1 takes it away. */
  lay({ channel, from, to }: Span, wires: 1 | -1): void {
    const density = this.density[channel];
    for (let column = from; column < to; column++) density[column] += wires;
    this.peak[channel] = densest(density, 0, this.columns);
  }

  private spotOf({ x, y }: Point): Spot {
    const column = Math.round((x - this.leftUm) / this.columnUm);
    const row = this.rowsUm.findLastIndex((bottom) => bottom <= y);
    return { column: Math.max(0, Math.min(this.columns - 1, column)), row: Math.max(0, row) };
  }

  /** The channels between two rows may serve, or for one row those on both sides. */
  private spansOf(first: Spot, second: Spot): Span[] {
    const from = Math.min(first.column, second.column);
    const to = Math.max(first.column, second.column);
    const [low, high] = [Math.min(first.row, second.row), Math.max(first.row, second.row)];
    const spans: Span[] = [];
    for (let channel = Math.min(high, low + 1); channel <= Math.max(high, low + 1); channel++) {
      const room = this.peak[channel] - densest(this.density[channel], from, to);
      spans.push({ channel, from, to, room });
    }
    return spans;
  }
}

function densest(density: Int32Array, from: number, to: number): number {
  let most = 0;
  for (let column = from; column < to; column++) if (density[column] > most) most = density[column];
  return most;
}
