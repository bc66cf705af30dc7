import { derived, instancePath, NamePool, pathParts, TOP_SCOPE } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";

/** The option of every writer whose names must match netlist.v. */
export const FLATTEN_OPTION = {
  type: "boolean",
  default: false,
  description: "Name things as in one flat module, with `/` between the former levels.",
} as const;

/** The design as one module whose names are the former paths. All numbers stay as they are. */
export const flattened = derived((netlist: Netlist): Netlist => {
  if (netlist.scopes.length === 1) return netlist;
  const signals = netlist.signals.filter((signal) => signal.scope === TOP_SCOPE);
  const isAtTop = (instance: number): boolean => netlist.instanceScope[instance] === TOP_SCOPE;
  const names = new NamePool(netlist.instanceName.filter((_, instance) => isAtTop(instance)));
  for (const { name } of signals) names.take(name);
  return {
    ...netlist,
    scopes: [netlist.scopes[TOP_SCOPE]],
    signals,
    instanceName: netlist.instanceName.map((name, instance) =>
      isAtTop(instance) ? name : names.take(instancePath(netlist, instance)),
    ),
    instanceScope: new Int32Array(netlist.instanceScope.length),
    netName: netlist.netName.map((name, net) =>
      pathParts(netlist, netlist.netScope[net], name).join("/"),
    ),
    netScope: new Int32Array(netlist.netScope.length),
  };
});
