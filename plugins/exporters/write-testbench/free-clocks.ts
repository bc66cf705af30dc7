/** The clocks that no tester can stop. They run at their own periods, in no relation to the cycles. */
import { sumOf } from "scanloom/sdk/math";
import { connectivityOf, findNet, findPort, type Netlist } from "scanloom/sdk/netlist";
import { cellPinOf, instanceVerilogPath, portReference } from "scanloom/sdk/netlist";
import { chipPinsOf, freeClocksOf, type Architecture } from "scanloom/sdk/test";
import type { Periods } from "../cycle-timing.js";

/** By port or pin: the period of each, and of the references of their PLLs. */
export function runningClocks(
  { free = new Map() }: Periods,
  architecture?: Architecture,
): Map<string, number> {
  const references = freeClocksOf(architecture?.protocol ?? {}).flatMap((clock) =>
    Object.entries(clock.references ?? {}),
  );
  return new Map([...free, ...references]);
}

/** What drives the port of a free clock. The user's set-up counts its own pulses. */
export function freeDriver(index: number, clock: number): string {
  return `(cycle < SETUP_CYCLES ? clocks[${clock}] : free_${index})`;
}

function driverReference(netlist: Netlist, path: string): string {
  const { driverPin, pinInstance } = connectivityOf(netlist);
  const pin = driverPin[findNet(netlist, path)!];
  const { name, bus } = cellPinOf(netlist, pinInstance[pin], pin);
  return `dut.${instanceVerilogPath(netlist, pinInstance[pin])} .${portReference(bus?.name ?? name, bus?.bit)}`;
}

export function* freeClocksText(
  netlist: Netlist,
  free: ReadonlyMap<string, number>,
  architecture?: Architecture,
): Generator<string> {
  if (free.size === 0) return;
  const { setup } = chipPinsOf(architecture?.protocol ?? {});
  yield `  localparam SETUP_CYCLES = ${sumOf(setup, ({ repeat }) => repeat)};\n`;
  yield "  // The free clocks. +phase=F delays them by F of their periods; with OWN_PLL defined, a PLL's model gives its own.\n";
  for (const [index, [source, periodNs]] of [...free].entries()) {
    yield `  parameter real FREE_PERIOD_${index} = ${periodNs};
  reg free_${index} = 0;
  real phase_${index};
  initial begin
    if (!$value$plusargs("phase=%f", phase_${index})) phase_${index} = 0.37;
    #(phase_${index} * FREE_PERIOD_${index});
    forever #(FREE_PERIOD_${index} / 2) free_${index} = !free_${index};
  end\n`;
    if (!findPort(netlist, source))
      yield `\`ifndef OWN_PLL\n  initial force ${driverReference(netlist, source)} = free_${index};\n\`endif\n`;
  }
  yield "\n";
}
