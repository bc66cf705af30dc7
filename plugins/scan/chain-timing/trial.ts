import { exitPinsOf } from "scanloom/sdk/circuit";
import { HardwareMaker, ScanCellSwapper } from "scanloom/sdk/hardware";
import { OPEN, type Library, type Netlist } from "scanloom/sdk/netlist";
import type { ScanElement } from "scanloom/sdk/test";

/**
 * The design with its scan cells in place but idle and unconnected, and a net on every output that
 * the scan path could leave by. Slacks before that swap would promise room that it takes away.
 */
export function withIdleScanCells(
  netlist: Netlist,
  library: Library,
  elements: readonly ScanElement[],
): Netlist {
  const maker = new HardwareMaker(netlist, library);
  const { editor } = maker;
  const swapper = new ScanCellSwapper(maker);
  for (const { instance } of elements) {
    const isOpen = (pin: string): boolean => editor.netOf(instance, pin) === OPEN;
    swapper.swapIdle(instance);
    for (const pin of exitPinsOf(editor.cellOf(instance)).filter(isOpen))
      editor.connect(instance, pin, editor.addNet(""));
  }
  return editor.finish();
}
