import { chainsOf, type Architecture, type ScanCell } from "../../model/architecture.js";
import { flipFlopBits } from "../../model/library.js";
import { instancePath } from "../../model/names.js";
import { cellOf, type Netlist } from "../../model/netlist.js";
import { isTrailingEdge } from "../../model/test-rules.js";

/**
 * A sentence for each place where a chain passes from one clock to the same edge of another, and no latch that
 * the first clock shuts holds the bit.
 */
export function skewWarnings(netlist: Netlist, architecture: Architecture): string[] {
  const isLate = ({ clock, edge }: ScanCell): boolean =>
    isTrailingEdge(
      architecture.protocol.clocks.find(({ port }) => port === clock)!,
      edge,
    );
  const warnings: string[] = [];
  for (const { cells } of chainsOf(architecture)) {
    let from: ScanCell | undefined;
    for (const to of cells) {
      if (flipFlopBits(cellOf(netlist, to.instance)) === 0) {
        if (from && to.clock === from.clock && isLate(to) !== isLate(from)) from = undefined;
        continue;
      }
      if (from && from.clock !== to.clock && isLate(from) === isLate(to)) {
        const [first, second] = [from, to].map(({ instance }) => instancePath(netlist, instance));
        warnings.push(
          `a chain passes from ${first} on ${from.clock} to ${second} on ${to.clock} without a lockup latch that ${from.clock} shuts. It shifts only if ${to.clock} arrives no later: add the latch, or check the hold time there.`,
        );
      }
      from = to;
    }
  }
  return warnings;
}
