import { netPointsUm, pinPositionUm, type PlacedDesign } from "scanloom/sdk/layout";
import { sumOf, type Point } from "scanloom/sdk/math";
import { cellPinOf, connectivityOf, FIRST_SIGNAL_NET, pinsOfNet } from "scanloom/sdk/netlist";

export function centroid(points: readonly Point[]): Point | undefined {
  if (points.length === 0) return undefined;
  return {
    x: sumOf(points, ({ x }) => x) / points.length,
    y: sumOf(points, ({ y }) => y) / points.length,
  };
}

/**
 * Where each new instance is wanted, in microns: among the pins it connects to. One that touches
 * only other new instances follows those; one with no path to anything placed is left out.
 */
export function neighbourPositionsUm(
  design: PlacedDesign,
  added: readonly number[],
): Map<number, Point> {
  if (added.length === 0) return new Map();
  const { netlist } = design;
  const { pinInstance, netStart, driverPin } = connectivityOf(netlist);
  const pointsOf = netPointsUm(design);
  const netsOf = (instance: number): number[] => {
    const first = netlist.pinStart[instance];
    return [...netlist.pinNet.subarray(first, netlist.pinStart[instance + 1])].filter(
      (net, index) =>
        net >= FIRST_SIGNAL_NET &&
        cellPinOf(netlist, instance, first + index).direction !== "supply",
    );
  };
  /** A buffer that only drives a port stays with its driver, which it shields from the way there. */
  function driverBefore(instance: number): Point | undefined {
    const [first, second, ...others] = netsOf(instance);
    if (second === undefined || others.length > 0) return undefined;
    const [input, output] =
      pinInstance[driverPin[first]] === instance ? [second, first] : [first, second];
    if (pinsOfNet(netlist, output).length > 1 || driverPin[input] < 0) return undefined;
    const driver = pinInstance[driverPin[input]];
    return pinPositionUm(design, driver, cellPinOf(netlist, driver, driverPin[input]).name);
  }
  const centres = new Map<number, Point | undefined>();
  const queue: number[] = [];
  const waiting = new Set<number>();
  for (const instance of added) {
    const nets = netsOf(instance);
    for (const net of nets) if (!centres.has(net)) centres.set(net, centroid(pointsOf(net)));
    if (nets.some((net) => centres.get(net))) queue.push(instance);
    else waiting.add(instance);
  }
  const positions = new Map<number, Point>();
  const settle = (instance: number): Point => {
    let [x, y, total] = [0, 0, 0];
    for (const net of netsOf(instance)) {
      const centre = centres.get(net);
      if (!centre) continue;
      // The middle of a clock or enable net says little about where one of its cells belongs.
      const weight = (netStart[net + 1] - netStart[net]) ** -2;
      [x, y, total] = [x + weight * centre.x, y + weight * centre.y, total + weight];
    }
    const position = driverBefore(instance) ?? { x: x / total, y: y / total };
    positions.set(instance, position);
    return position;
  };
  // Nets that only new cells touch carry a position onwards, but do not pull cells that have
  // neighbours of their own.
  for (const instance of queue) settle(instance);
  for (const instance of queue) {
    const position = positions.get(instance) ?? settle(instance);
    for (const net of netsOf(instance)) {
      if (centres.get(net)) continue;
      centres.set(net, position);
      for (const pin of pinsOfNet(netlist, net)) {
        if (waiting.delete(pinInstance[pin])) queue.push(pinInstance[pin]);
      }
    }
  }
  return positions;
}
