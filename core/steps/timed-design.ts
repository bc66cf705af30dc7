/** What the steps that analyse timing share. */
import type { ArtifactReader } from "../engine/plugin.js";
import { heldWithTestOff } from "../model/chip-pins.js";
import type { Geometry } from "../model/geometry.js";
import { findPort } from "../model/ports.js";
import { terminalKey, type WireConstants } from "../model/timing.js";
import type { TimedDesign } from "../physical/timing/analyse.js";
import { scanHopsOf } from "../physical/timing/scan-hops.js";
import { terminalOf } from "../physical/timing/wires.js";

const DEFAULT_WIRE = { ohmsPerUm: 1, picofaradsPerUm: 0.00015 };

/** The mean of the two routing layers above the lowest, which carry most short wires. */
export function wireConstantsOf(geometry?: Geometry): WireConstants {
  const mean = (key: keyof WireConstants): number => {
    const known = (geometry?.layers ?? []).slice(1, 3).flatMap((layer) => layer[key] ?? []);
    return known.length > 0 ? known.reduce((a, b) => a + b) / known.length : DEFAULT_WIRE[key];
  };
  return { ohmsPerUm: mean("ohmsPerUm"), picofaradsPerUm: mean("picofaradsPerUm") };
}

/** The design as it stands, in normal operation: scan and the test mode are off. */
export function timedDesignOf(
  artifacts: ArtifactReader<"netlist" | "library">,
  testMode: string,
): TimedDesign {
  const netlist = artifacts.get("netlist");
  const constraints = artifacts.find("constraints");
  const architecture = artifacts.find("architecture");
  const protocol = (architecture ?? artifacts.find("rules"))?.protocol;
  const held = new Map(constraints?.constants);
  for (const [port, level] of protocol ? heldWithTestOff(protocol) : []) held.set(port, level);
  const testPort = findPort(netlist, testMode)?.reference;
  if (testPort && protocol?.constants.get(testPort) === 1) held.set(testPort, 0);
  const taps = new Map(artifacts.find("scanTaps")?.map((tap) => [terminalKey(tap), tap.atUm]));
  const hops = architecture ? scanHopsOf(netlist, architecture) : [];
  return {
    netlist,
    library: artifacts.get("library"),
    layout: artifacts.find("layout"),
    geometry: artifacts.find("geometry"),
    constraints,
    held,
    scanSinks: new Map(
      hops.map(({ sink }) => [sink, taps.get(terminalKey(terminalOf(netlist, sink)))]),
    ),
  };
}
