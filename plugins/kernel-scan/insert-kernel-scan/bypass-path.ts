/** A scan path with multiplexers that skip parts of it, and the register that steers them. */
import type { ScanBuilder } from "scanloom/sdk/hardware";
import { TOP_SCOPE } from "scanloom/sdk/netlist";
import type { ScanElement } from "scanloom/sdk/test";
import type { Bypass } from "../model/kernels.js";

/**
 * Returns the net of each bit. A further flip-flop takes the scan input at every clock without
 * shift, when no chain needs that port. While it is 1 the register shifts along with the chains.
 * So the bypasses take no pin and lengthen no chain.
 */
export function addControlRegister(
  { maker, ports, scanEnable }: ScanBuilder,
  bits: number,
  scanInPort: string,
  clockPort: string,
): number[] {
  const { editor } = maker;
  const [scanIn, clock] = [ports.netOf(scanInPort), ports.netOf(clockPort)];
  const negative = ports.protocol.clocks.find(({ port }) => port === clockPort)!.idle === 1;
  function loading(enable: number, level: 0 | 1, data: number, name: string): number {
    const next = editor.addNet(editor.uniqueName(`test_${name}_next`), TOP_SCOPE);
    const stored = maker.store({ kind: "flip-flop", negative }, next, clock, -1, name);
    maker.multiplex(enable, level ? stored : data, level ? data : stored, -1, next);
    return stored;
  }
  const shifting = maker.gate("and", loading(scanEnable, 0, scanIn, "bypass_open"), scanEnable, -1);
  let previous = scanIn;
  return Array.from({ length: bits }, () => (previous = loading(shifting, 1, previous, "bypass")));
}

/**
 * Returns the net at the end of the path. A multiplexer has several sources and sinks, so every hop
 * to or from one gets the lockup that it would need if the multiplexer were the `reference`.
 */
export function stitchPath(
  { maker, stitcher }: ScanBuilder,
  slots: readonly (readonly ScanElement[])[],
  selects: ReadonlyMap<Bypass, number>,
  reference: ScanElement,
  scanIn: number,
): number {
  let net = scanIn;
  let previous: ScanElement | undefined;
  const hopTo = (next: ScanElement): number => {
    if (previous) net = stitcher.lockup(previous, next, net);
    previous = next;
    return net;
  };
  const open: { last: number; select: number; from: number }[] = [];
  slots.forEach((elements, slot) => {
    for (const [{ first, last }, select] of selects)
      if (first === slot) open.push({ last, select, from: previous ? hopTo(reference) : net });
    if (previous) hopTo(elements[0]);
    net = stitcher.chain(elements, net);
    previous = elements.at(-1)!;
    while (open.at(-1)?.last === slot) {
      const { select, from } = open.pop()!;
      net = maker.multiplex(select, hopTo(reference), from, elements.at(-1)!.instance);
    }
  });
  return net;
}
