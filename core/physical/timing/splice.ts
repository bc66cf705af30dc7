import { standInWarning } from "../../hardware/cell-adder.js";
import { HardwareMaker } from "../../hardware/hardware-maker.js";
import { connectivityOf } from "../../model/connectivity.js";
import type { Library } from "../../model/library.js";
import type { Netlist } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import type { ScanHop } from "./scan-hops.js";
import { terminalOf } from "./wires.js";

/** A design with cells added on some hops. */
export interface Spliced {
  readonly netlist: Netlist;
  /** The new instance on each hop. */
  readonly instances: readonly number[];
  readonly warning?: string;
}

/** Puts a cell on each hop. `make` adds it behind `hop.net`, and returns the net that it drives. */
export function spliceInto(
  original: Netlist,
  library: Library,
  hops: readonly ScanHop[],
  make: (maker: HardwareMaker, hop: ScanHop) => number,
): Spliced {
  const maker = new HardwareMaker(original, library);
  const nets = hops.map((hop) => {
    const net = make(maker, hop);
    const { instance, pin } = terminalOf(original, hop.sink);
    if (instance >= 0) maker.editor.connect(instance, pin, net);
    else {
      const { name, bit } = portBits(original)[~hop.sink];
      maker.editor.movePort(name, bit, net);
    }
    return net;
  });
  const netlist = maker.editor.finish();
  const { driverPin, pinInstance } = connectivityOf(netlist);
  const instances = nets.map((net) => pinInstance[driverPin[net]]);
  return { netlist, instances, warning: standInWarning(maker) };
}
