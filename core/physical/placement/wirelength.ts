/** Wire estimates from pin positions. Pins that are not placed are left out. */
import { addToGroup } from "../../math/group-by.js";
import type { Point } from "../../math/point.js";
import type { Architecture } from "../../model/architecture.js";
import { connectivityOf } from "../../model/connectivity.js";
import { manhattan, pinPositionUm, type Layout, type PlacedDesign } from "../../model/layout.js";
import { cellPinOf, derived, FIRST_SIGNAL_NET } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";

export const portPositionsUm = derived(({ pins, unitsPerMicron }: Layout) => {
  const positions = new Map<string | undefined, Point>();
  for (const { port, position } of pins) {
    if (!position || positions.has(port)) continue;
    positions.set(port, { x: position.x / unitsPerMicron, y: position.y / unitsPerMicron });
  }
  return positions;
});

/** A function that lists where the signal pins and ports of a net lie, in microns. */
export function netPointsUm(design: PlacedDesign): (net: number) => Point[] {
  const { netlist, layout } = design;
  const { pinInstance, netStart, netPins } = connectivityOf(netlist);
  const portsOn = new Map<number, Point[]>();
  for (const { reference, net } of portBits(netlist)) {
    const position = portPositionsUm(layout).get(reference);
    if (position) addToGroup(portsOn, net, position);
  }
  return (net) => {
    const points = portsOn.get(net)?.slice() ?? [];
    for (let at = netStart[net]; at < netStart[net + 1]; at++) {
      const pin = netPins[at];
      const { name, direction } = cellPinOf(netlist, pinInstance[pin], pin);
      const point = direction !== "supply" && pinPositionUm(design, pinInstance[pin], name);
      if (point) points.push(point);
    }
    return points;
  };
}

/** A length as the metrics give it. */
export function roundedToNm(lengthUm: number): number {
  return Math.round(lengthUm * 1000) / 1000;
}

/** The sum, over signal nets, of half the perimeter of the box around their pins. */
export function halfPerimeterUm(design: PlacedDesign): number {
  const pointsOf = netPointsUm(design);
  let total = 0;
  for (let net = FIRST_SIGNAL_NET; net < design.netlist.netName.length; net++) {
    let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const { x, y } of pointsOf(net)) {
      left = Math.min(left, x);
      right = Math.max(right, x);
      bottom = Math.min(bottom, y);
      top = Math.max(top, y);
    }
    if (left !== Infinity) total += right - left + top - bottom;
  }
  return roundedToNm(total);
}

/** The Manhattan length of all scan hops, pin to pin, with those from and to the scan ports. */
export function scanWireUm(design: PlacedDesign, { cells, outputs }: Architecture): number {
  const ports = portPositionsUm(design.layout);
  const exitOf = (stage: number): Point | undefined =>
    pinPositionUm(design, cells[stage].instance, cells[stage].outPin);
  const hop = (from?: Point, to?: Point): number => (from && to ? manhattan(from, to) : 0);
  let total = 0;
  for (const { instance, parent, scanIn, inPin, state } of cells) {
    // A multi-bit cell may shift inside itself, which takes no wire.
    const before = parent < 0 ? undefined : cells[parent];
    if (before?.instance === instance && before.state !== state && before.inPin === inPin) continue;
    total += hop(
      before ? exitOf(parent) : ports.get(scanIn),
      pinPositionUm(design, instance, inPin),
    );
  }
  for (const { cell, port } of outputs) total += hop(exitOf(cell), ports.get(port));
  return roundedToNm(total);
}
