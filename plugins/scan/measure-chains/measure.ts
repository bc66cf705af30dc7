import { chainPorts } from "scanloom/sdk/chains";
import { connect, manhattan, placedComponent, portSpotUm, roundedToNm } from "scanloom/sdk/layout";
import type { DensityGrid, PlacedDesign } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import type { ScanPlan } from "scanloom/sdk/test";
import { nearestOnWires, scanSites, wayToPort, type Routing } from "../taps.js";

export interface Measurement {
  /** For each chain, where its scan-in, its elements and its scan-out lie. */
  readonly paths: readonly (readonly Point[])[];
  /** From origin to origin of successive placed cells, without the ports. */
  readonly chainWireUm: number;
  /** From the net of each element to the next one's input, and to and from the ports. */
  readonly addedWireUm: number;
  /** With the added wires. */
  readonly density: DensityGrid;
}

export function measurePlan(
  design: PlacedDesign,
  routing: Routing,
  { chains }: ScanPlan,
  ports: ReturnType<typeof chainPorts>,
): Measurement {
  const { layout } = design;
  const density = routing.density.copy();
  let [chainWireUm, addedWireUm] = [0, 0];
  const add = (from: Point, to: Point): void => {
    addedWireUm += manhattan(from, to);
    connect(density, from, to);
  };
  const allSites = scanSites(design, routing, chains.flat());
  let next = 0;
  const paths = chains.map((chain, index) => {
    const sites = allSites.slice(next, (next += chain.length));
    if (sites.length === 0) return [];
    const scanIn = portSpotUm(layout, ports[index].scanIn, sites[0].entry);
    add(scanIn, sites[0].entry);
    for (let at = 1; at < sites.length; at++) {
      add(nearestOnWires(sites[at - 1].taps[0].wires, sites[at].entry), sites[at].entry);
    }
    const [tap, scanOut] = wayToPort(layout, ports[index].scanOut, sites.at(-1)!.taps[0].wires);
    add(tap, scanOut);
    const origins = chain.flatMap(({ instance }) => placedComponent(layout, instance) ?? []);
    for (let at = 1; at < origins.length; at++) {
      chainWireUm += manhattan(origins[at - 1], origins[at]) / layout.unitsPerMicron;
    }
    return [scanIn, ...sites.map((site) => site.entry), scanOut];
  });
  return {
    paths,
    chainWireUm: roundedToNm(chainWireUm),
    addedWireUm: roundedToNm(addedWireUm),
    density,
  };
}
