import { sumOf } from "../../math/sums.js";
import type { RoutingLayer } from "../../model/geometry.js";
import type { Box } from "../../model/layout.js";

/** Wires are flat lists of x1, y1, x2, y2, in microns. */
export type Wires = ArrayLike<number>;

const MAXIMUM_TILES_ACROSS = 96;
const SMALLEST_TILE_UM = 4;

/** How many wires run side by side in each tile of the die, for each direction. */
export class DensityGrid {
  readonly tileUm: number;
  readonly columns: number;
  readonly rows: number;
  /** By `row * columns + column`: the length of wire in the tile over the tile's side. */
  readonly horizontal: Float64Array;
  readonly vertical: Float64Array;

  /** `area` is in microns. Wires outside it count for the tiles on its edge. */
  constructor(readonly area: Box) {
    const [width, height] = [area.right - area.left, area.top - area.bottom];
    this.tileUm = Math.max(SMALLEST_TILE_UM, Math.max(width, height) / MAXIMUM_TILES_ACROSS);
    this.columns = Math.max(1, Math.ceil(width / this.tileUm));
    this.rows = Math.max(1, Math.ceil(height / this.tileUm));
    this.horizontal = new Float64Array(this.columns * this.rows);
    this.vertical = new Float64Array(this.columns * this.rows);
  }

  copy(): DensityGrid {
    const copy = new DensityGrid(this.area);
    copy.horizontal.set(this.horizontal);
    copy.vertical.set(this.vertical);
    return copy;
  }

  /**
   * Adds a wire `times` times (-1 removes it, 0 only asks), and returns the crowding that it meets:
   * the squared density summed along it. A slanted wire counts as going across and then up.
   */
  lay(x1: number, y1: number, x2: number, y2: number, times: number): number {
    const { area, tileUm, columns, rows } = this;
    if (x1 === x2 && y1 === y2) return 0;
    const fromX = (x1 - area.left) / tileUm;
    const toX = (x2 - area.left) / tileUm;
    const fromY = (y1 - area.bottom) / tileUm;
    const toY = (y2 - area.bottom) / tileUm;
    return (
      run(this.horizontal, tileOf(fromY, rows) * columns, 1, columns, fromX, toX, times) +
      run(this.vertical, tileOf(toX, columns), columns, rows, fromY, toY, times)
    );
  }

  layAll(wires: Wires, times: number): void {
    for (let at = 0; at < wires.length; at += 4) {
      this.lay(wires[at], wires[at + 1], wires[at + 2], wires[at + 3], times);
    }
  }

  /**
   * By tile, the share of tracks in use in its fuller direction. The lowest of more than two layers
   * is left to the cells. Without layers in both directions, the result is in wires per micron.
   */
  usage(layers: readonly RoutingLayer[] = []): { tiles: Float64Array; ofTracks: boolean } {
    const tracksPerUm = (horizontal: boolean): number =>
      sumOf(
        layers
          .slice(layers.length > 2 ? 1 : 0)
          .filter((layer) => layer.horizontal === horizontal && layer.pitchUm > 0),
        (layer) => 1 / layer.pitchUm,
      );
    const ofTracks = tracksPerUm(true) > 0 && tracksPerUm(false) > 0;
    const [across, up] = ofTracks ? [tracksPerUm(true), tracksPerUm(false)] : [1, 1];
    const tiles = this.horizontal.map(
      (wires, tile) => Math.max(wires / across, this.vertical[tile] / up) / this.tileUm,
    );
    return { tiles, ofTracks };
  }
}

function tileOf(position: number, count: number): number {
  return Math.max(0, Math.min(count - 1, Math.floor(position)));
}

/** Goes along one row or column of `count` tiles, between two positions counted in tiles. */
function run(
  density: Float64Array,
  first: number,
  stride: number,
  count: number,
  from: number,
  to: number,
  times: number,
): number {
  if (from === to) return 0;
  const low = Math.min(from, to);
  const high = Math.max(from, to);
  const last = tileOf(high, count);
  let crowding = 0;
  for (let tile = tileOf(low, count), start = low; tile <= last; start = ++tile) {
    const share = (tile === last ? high : tile + 1) - start;
    const index = first + tile * stride;
    crowding += share * density[index] * density[index];
    density[index] += share * times;
  }
  return crowding;
}
