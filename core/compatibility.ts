/** Names of release 0.1 that plugins may still use. `scanAccess` said what `modes` says now. */
import type { Artifacts } from "./engine/names.js";
import type { Family, Plugin } from "./engine/plugin.js";
import { chainsOf, type Architecture } from "./model/architecture.js";
import { findLayer, type Layer, type Mode } from "./model/modes.js";
import { instancePath, instancesByPath } from "./model/names.js";
import type { Netlist } from "./model/netlist.js";

interface ScanAccess {
  readonly scanOnly?: readonly string[];
  readonly broadcast?: {
    readonly serialPort: string;
    readonly serial: Architecture;
    readonly register: readonly number[];
    readonly polynomial: readonly number[];
    readonly mask?: { readonly port: string; readonly chains: readonly number[] };
  };
  readonly select?: readonly string[];
  readonly parity?: {
    readonly port: string;
    readonly type: "pre" | "post";
    readonly instances: readonly number[];
  };
}

declare module "./engine/names.js" {
  interface Artifacts {
    /** @deprecated Use `modes`. */
    scanAccess: ScanAccess;
  }
}

export const RELEASED_ARTIFACTS: Family["artifacts"] = {
  scanAccess: {
    noun: "scan hardware beyond plain chains",
    remedy: "add `insert-forest` or `insert-illinois` before it",
  },
};

function accessFor(modes: readonly Mode[], netlist: Netlist, design: Architecture): ScanAccess {
  const numbered = (paths: readonly string[]): number[] =>
    paths.map((path) => instancesByPath(netlist).get(path)!);
  const [misr, parity] = [findLayer(modes, "misr"), findLayer(modes, "parity")];
  const serial = modes.find(({ chains }) => chains);
  return {
    scanOnly: modes[0]?.scanOnly,
    broadcast: misr &&
      serial && {
        serialPort: misr.clear,
        serial: { ...design, ...serial.chains },
        register: numbered(misr.cells),
        polynomial: misr.polynomial,
        mask: misr.mask,
      },
    select: findLayer(modes, "select")?.steering,
    parity: parity && { port: parity.port, type: parity.type, instances: numbered(parity.cells) },
  };
}

function modesFor(
  { scanOnly, broadcast, select, parity }: ScanAccess,
  netlist: Netlist,
  design: Architecture,
): Mode[] {
  const named = (instances: readonly number[]): string[] =>
    instances.map((each) => instancePath(netlist, each));
  if (broadcast) {
    const { serialPort: clear, serial: chains, register, polynomial, mask } = broadcast;
    const misr = {
      kind: "misr",
      clear,
      cells: named(register),
      polynomial,
      mask,
      steering: mask && [mask.port],
    } as const;
    return [
      { name: "broadcast", held: { [clear]: 0 }, scanOnly, layers: [{ kind: "broadcast" }, misr] },
      { name: "serial", held: { [clear]: 1 }, scanOnly, layers: [], chains },
    ];
  }
  const layers: Layer[] = [];
  const isShared = (end: "scanIn" | "scanOut"): boolean =>
    new Set(chainsOf(design).map((chain) => chain[end])).size < design.outputs.length;
  if (select) layers.push({ kind: "select", steering: select });
  else if (isShared("scanIn") || isShared("scanOut"))
    layers.push({ kind: "broadcast" }, { kind: "xor" });
  if (parity)
    layers.push({
      kind: "parity",
      port: parity.port,
      type: parity.type,
      cells: named(parity.instances),
    });
  return [{ name: "scan", held: {}, scanOnly, layers }];
}

/** A plugin that provides one of `modes` and `scanAccess` is made to provide the other too. */
export function withScanAccess(plugin: Plugin): Plugin {
  const { provides = [] } = plugin;
  const hasModes = provides.includes("modes");
  if (hasModes === provides.includes("scanAccess")) return plugin;
  return {
    ...plugin,
    provides: [...provides, hasModes ? "scanAccess" : "modes"],
    async run(context, options) {
      const made = (await plugin.run!(context, options)) as Partial<Artifacts>;
      const netlist = made.netlist ?? context.get("netlist");
      const design = made.architecture ?? context.get("architecture");
      return hasModes
        ? { ...made, scanAccess: made.modes && accessFor(made.modes, netlist, design) }
        : { ...made, modes: made.scanAccess && modesFor(made.scanAccess, netlist, design) };
    },
  };
}
