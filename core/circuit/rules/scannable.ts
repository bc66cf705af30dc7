import { instancePath } from "../../model/names.js";
import type { Netlist } from "../../model/netlist.js";
import type { ScanElement, Selection } from "../../model/scan-plan.js";
import { isTrailingEdge, type TestRules } from "../../model/test-rules.js";
import { traceChains } from "./trace.js";

/** Every flip-flop that can be scanned and is on no chain yet. `veto` gives a reason to leave one. */
export function scannable(
  netlist: Netlist,
  { protocol, storage }: TestRules,
  veto: (element: ScanElement) => string | void = () => undefined,
): Selection {
  const chained = new Set(traceChains(netlist, protocol).cells.map((cell) => cell.instance));
  const elements: ScanElement[] = [];
  const unscanned: { instance: number; reason: string }[] = [];
  for (const { instance, bits, clock, edge, tree, reason: obstacle } of storage) {
    if (chained.has(instance)) continue;
    let reason = obstacle;
    if (!reason && clock !== undefined && edge !== undefined) {
      const port = protocol.clocks.find((each) => each.port === clock)!;
      const name = instancePath(netlist, instance);
      const element = {
        instance,
        name,
        bits,
        clock,
        edge,
        trailing: isTrailingEdge(port, edge),
        ...(tree && { tree }),
      };
      reason = veto(element) || undefined;
      if (!reason) elements.push(element);
    }
    if (reason) unscanned.push({ instance, reason });
  }
  return { elements, unscanned };
}
