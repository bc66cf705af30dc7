import type { Point } from "../math/point.js";
import { instancePath } from "./names.js";
import type { Netlist } from "./netlist.js";

export interface WireConstants {
  readonly ohmsPerUm: number;
  readonly picofaradsPerUm: number;
}

/** What an analysis assumes. Later steps repeat it, on the changed design, with the same. */
export interface TimingSettings extends WireConstants {
  /** The shortest clock period. Without clocks in an SDC, every flip-flop has this one. */
  readonly periodNs: number;
  /** The port that is 1 during the test only. */
  readonly testMode: string;
}

/** Where a signal ends: a pin of an instance, or with instance -1 an output port, by reference. */
export interface Terminal {
  readonly instance: number;
  readonly pin: string;
}

export interface EndpointSlack extends Terminal {
  readonly slackNs: number;
}

/** Setup timing in normal operation. It describes the design as it was when it was analysed. */
export interface Timing {
  readonly settings: TimingSettings;
  /** Those that a clock constrains, worst first. */
  readonly endpoints: readonly EndpointSlack[];
  /** By net: the least slack of a path through it, or `Infinity`. */
  readonly netSlackNs: Float64Array;
}

/** The point of its net, in microns, from which the wire to a scan input branches off. */
export interface ScanTap extends Terminal {
  readonly atUm: Point;
}

/** A terminal as the key of a map. */
export function terminalKey({ instance, pin }: Terminal): string {
  return `${instance} ${pin}`;
}

/** A terminal as the user knows it. */
export function terminalName(netlist: Netlist, { instance, pin }: Terminal): string {
  return instance < 0 ? pin : `${instancePath(netlist, instance)}/${pin}`;
}

/** The slack that an endpoint had. A scan cell may name its pins otherwise: then the cell's worst. */
export function earlierSlacks({ endpoints }: Timing): (endpoint: Terminal) => number | undefined {
  const byPin = new Map(endpoints.map((each) => [terminalKey(each), each.slackNs]));
  const byCell = new Map(endpoints.toReversed().map((each) => [each.instance, each.slackNs]));
  return (endpoint) =>
    byPin.get(terminalKey(endpoint)) ??
    (endpoint.instance < 0 ? undefined : byCell.get(endpoint.instance));
}
