/** What the steps that analyse timing share. */
import type { ArtifactReader } from "../engine/plugin.js";
import { heldWithTestOff } from "../model/chip-pins.js";
import { findPort } from "../model/ports.js";
import { terminalKey } from "../model/timing.js";
import type { TimedDesign } from "../physical/timing/analyse.js";
import { scanHopsOf } from "../physical/timing/scan-hops.js";
import { terminalOf } from "../physical/timing/wires.js";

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
