import { heldInShift } from "scanloom/sdk/circuit";
import type { Netlist } from "scanloom/sdk/netlist";
import { chainsOf, type Architecture, type Mode } from "scanloom/sdk/test";
import { CYCLE_SHAPES, type Periods } from "../cycle-timing.js";
import { SdcWriter } from "../sdc-writer.js";

/** The scan inputs, and the inputs that choose a mode or steer a shift. */
export function shiftInputs(architecture: Architecture, modes: readonly Mode[]): Set<string> {
  const steering = modes.flatMap(({ held, layers, script }) =>
    script ? [] : [...Object.keys(held), ...layers.flatMap((layer) => layer.steering ?? [])],
  );
  return new Set([...chainsOf(architecture).map((chain) => chain.scanIn), ...steering]);
}

/** Shift mode, with the edges and the strobe where the test program has them. */
export function* sdcText(
  netlist: Netlist,
  architecture: Architecture,
  periods: Periods,
  unitNs = 1,
  modes: readonly Mode[] = [],
): Generator<string> {
  const { clocks, constants } = architecture.protocol;
  const sdc = new SdcWriter(netlist, periods, unitNs);
  const strobe = sdc.at(CYCLE_SHAPES.slow.strobe);
  yield `# Shift mode.\n${sdc.units()}\n${sdc.clocks(clocks).text}\n`;
  yield* sdc.held(new Map([...constants, ...heldInShift(architecture.protocol)]));
  const tester = sdc.clockName("tester");
  yield `\n# The tester drives at 0, and compares at ${strobe} what the last cycle shifted out.\n`;
  yield `create_clock -name ${tester} -period ${sdc.at([1, 0])}\n`;
  for (const port of shiftInputs(architecture, modes))
    yield `set_input_delay 0 -clock ${tester} ${sdc.port(port)}\n`;
  for (const port of new Set(chainsOf(architecture).map((chain) => chain.scanOut)))
    yield `set_output_delay ${-strobe} -clock ${tester} ${sdc.port(port)}\n`;
}
