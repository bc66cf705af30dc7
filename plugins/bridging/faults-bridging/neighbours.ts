/** How likely a particle is to short each net to each other one. The weights only rank a net's neighbours. */
import { netPointsUm, type Layout, type PlacedDesign } from "scanloom/sdk/layout";
import { addToGroup, groupBy } from "scanloom/sdk/math";
import { FIRST_SIGNAL_NET, instanceCount } from "scanloom/sdk/netlist";

/** By net: the weight of each neighbour. */
export type Neighbours = Map<number, Map<number, number>>;

/** Wires are neighbours up to so many track pitches apart, which leaves no room for a third between them. */
const MOST_PITCHES = 1.5;

interface Wire {
  readonly net: number;
  /** The coordinate across the wire, and its ends along it. */
  readonly track: number;
  readonly from: number;
  readonly to: number;
}

function addWeight(neighbours: Neighbours, net: number, other: number, weight: number): void {
  if (net === other) return;
  const own = neighbours.get(net) ?? new Map<number, number>();
  neighbours.set(net, own.set(other, (own.get(other) ?? 0) + weight));
}

/** By layer and then by direction. */
function wiresOf({ nets }: Layout): Map<string, Wire[][]> {
  const layers = new Map<string, Wire[][]>();
  for (const { net, segments, segmentLayers = [] } of nets) {
    if (net < FIRST_SIGNAL_NET || !segments) continue;
    segmentLayers.forEach((layer, at) => {
      const [x, y, endX, endY] = segments.subarray(4 * at, 4 * at + 4);
      if (x !== endX && y !== endY) return;
      if (!layers.has(layer)) layers.set(layer, [[], []]);
      const [track, ...ends] = y === endY ? [y, x, endX] : [x, y, endY];
      const wire = { net, track, from: Math.min(...ends), to: Math.max(...ends) };
      layers.get(layer)![Number(y === endY)].push(wire);
    });
  }
  return layers;
}

/** The most common distance between the tracks that carry much wire. Short jogs lie between the tracks. */
function usualPitch(wires: readonly Wire[]): number {
  const lengths = wires.map(({ from, to }) => to - from).sort((a, b) => a - b);
  const long = wires.filter(({ from, to }) => to - from >= lengths[lengths.length >> 1]);
  const tracks = [...new Set(long.map(({ track }) => track))].sort((a, b) => a - b);
  const gaps = groupBy(tracks.slice(1), (track, at) => track - tracks[at]);
  return [...gaps].sort(([a, many], [b, more]) => more.length - many.length || a - b)[0]?.[0] ?? 0;
}

/** Both lists are ordered by `from`. */
function forOverlaps(
  first: readonly Wire[],
  second: readonly Wire[],
  visit: (wire: Wire, other: Wire, length: number) => void,
): void {
  let start = 0;
  for (const wire of first) {
    while (start < second.length && second[start].to <= wire.from) start++;
    for (let at = start; at < second.length && second[at].from < wire.to; at++) {
      const length = Math.min(wire.to, second[at].to) - Math.max(wire.from, second[at].from);
      if (length > 0) visit(wire, second[at], length);
    }
  }
}

/** Nets whose wires run side by side on a layer, weighted by that length over their distance. */
export function routedNeighbours({ layout, geometry }: PlacedDesign): Neighbours {
  const neighbours: Neighbours = new Map();
  for (const [layer, directions] of wiresOf(layout)) {
    const pitchUm = geometry?.layers.find(({ name }) => name === layer)?.pitchUm;
    const main = directions.reduce((most, each) => (each.length > most.length ? each : most));
    const reach = MOST_PITCHES * (pitchUm ? pitchUm * layout.unitsPerMicron : usualPitch(main));
    for (const wires of directions) {
      wires.sort((a, b) => a.track - b.track || a.from - b.from);
      const tracks = [...groupBy(wires, ({ track }) => track)];
      tracks.forEach(([track, own], at) => {
        for (let next = at + 1; next < tracks.length && tracks[next][0] - track <= reach; next++) {
          forOverlaps(own, tracks[next][1], (wire, other, length) => {
            const weight = length / (other.track - track);
            addWeight(neighbours, wire.net, other.net, weight);
            addWeight(neighbours, other.net, wire.net, weight);
          });
        }
      });
    }
  }
  return neighbours;
}

/** The height of a row, or without rows the side of the area that a cell has. */
function reachUm({ netlist, layout, geometry }: PlacedDesign): number {
  const { rows, die, unitsPerMicron } = layout;
  const heights = [...new Set(rows.map(({ y }) => y))].sort((a, b) => a - b);
  if (heights.length > 1) return (heights[1] - heights[0]) / unitsPerMicron;
  const area = die ? (die.right - die.left) * (die.top - die.bottom) : 0;
  const site = geometry?.sites.get(rows[0]?.site);
  return site?.heightUm ?? (Math.sqrt(area / instanceCount(netlist)) / unitsPerMicron || 1);
}

/** For the wanted nets: those that have a pin within a row's height of theirs, weighted by nearness. */
export function placedNeighbours(
  design: PlacedDesign,
  isWanted: (net: number) => boolean,
): Neighbours {
  const reach = reachUm(design);
  const pointsOf = netPointsUm(design);
  const squares = new Map<string, { net: number; x: number; y: number }[]>();
  const squareOf = (x: number, y: number): string =>
    `${Math.floor(x / reach)} ${Math.floor(y / reach)}`;
  for (let net = FIRST_SIGNAL_NET; net < design.netlist.netName.length; net++)
    for (const { x, y } of pointsOf(net)) addToGroup(squares, squareOf(x, y), { net, x, y });

  const neighbours: Neighbours = new Map();
  const steps = [-reach, 0, reach];
  for (const [square, pins] of squares) {
    const [column, row] = square.split(" ").map((index) => (Number(index) + 0.5) * reach);
    const around = steps.flatMap((across) =>
      steps.flatMap((up) => squares.get(squareOf(column + across, row + up)) ?? []),
    );
    for (const { net, x, y } of pins.filter((pin) => isWanted(pin.net))) {
      for (const other of around) {
        const distance = Math.hypot(other.x - x, other.y - y) / reach;
        if (distance <= 1.001) addWeight(neighbours, net, other.net, 1 / (0.1 + distance));
      }
    }
  }
  return neighbours;
}
