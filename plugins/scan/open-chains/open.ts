/** Cuts existing chains into runs, at every link that can be rewired without changing the function. */
import { instancePath, netAt, portOf, type Netlist, type PortBit } from "scanloom/sdk/netlist";
import { isTrailingEdge } from "scanloom/sdk/test";
import type {
  Architecture,
  Chain,
  ExistingChain,
  InstancePin,
  ScanCell,
  ScanElement,
  ScanRun,
} from "scanloom/sdk/test";
import type { ScandefLimits } from "./limits.js";
import { ScanPaths } from "./scan-path.js";

export interface Freedom {
  /** Without limits, whatever is safe may move. */
  readonly limits?: ScandefLimits;
  /** Whether a scan output serves nothing else, which the netlist cannot show. */
  isDedicated(port: PortBit): boolean;
  isExcluded(instance: number): boolean;
}

/** The successive cells of one instance, and the way to it. */
interface Stage {
  readonly cells: ScanCell[];
  /** The inputs passed since the stage before, its own included; undefined if they are unclear. */
  way?: InstancePin[];
  entry?: InstancePin;
}

function stagesOf({ cells }: Chain): Stage[] {
  const stages: Stage[] = [];
  for (const cell of cells) {
    if (stages.at(-1)?.cells[0].instance === cell.instance) stages.at(-1)!.cells.push(cell);
    else stages.push({ cells: [cell] });
  }
  return stages;
}

export class ChainOpener {
  private readonly paths: ScanPaths;
  private readonly pools = new Map<string, number>();
  private readonly seen = new Set<number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly architecture: Architecture,
    private readonly freedom: Freedom,
  ) {
    this.paths = new ScanPaths(netlist, architecture.protocol);
  }

  open(chain: Chain): ExistingChain {
    const { netlist, paths, freedom } = this;
    const stages = stagesOf(chain);
    let net = portOf(netlist, chain.scanIn).net;
    for (const stage of stages) {
      const own = { instance: stage.cells[0].instance, pin: stage.cells[0].inPin };
      stage.way = paths.gatesBetween(net, this.netOf(own))?.concat(own);
      net = netAt(netlist, own.instance, stage.cells.at(-1)!.outPin);
    }
    const port = portOf(netlist, chain.scanOut);
    const lastWay = paths.gatesBetween(net, port.net);
    const exit = lastWay && this.exitOn(lastWay, port);

    // Backwards, since a lockup is free of normal operation only if all that it feeds is.
    let feedsScanOnly = false;
    if (lastWay && exit) {
      const before = exit === "port" ? lastWay : lastWay.slice(0, lastWay.indexOf(exit) + 1);
      feedsScanOnly = paths.isPrivate(net) && this.allPrivate(before);
    }
    for (const stage of stages.toReversed()) {
      const { way = [], cells } = stage;
      const isLockup: boolean = cells[0].kind === "lockup" && feedsScanOnly;
      const safe: number = isLockup
        ? way.length - 1
        : way.findLastIndex((each) => paths.isScanOnly(each));
      stage.entry = freedom.isExcluded(cells[0].instance)
        ? undefined
        : this.entryOn(way, safe, cells[0].instance);
      feedsScanOnly = safe >= 0 && this.allPrivate(way.slice(0, safe + 1));
    }

    const groups: Stage[][] = [];
    for (const stage of stages) {
      const before = groups.at(-1)?.at(-1);
      if (
        before &&
        (!stage.entry || this.areOrdered(before.cells[0].instance, stage.cells[0].instance))
      ) {
        groups.at(-1)!.push(stage);
      } else groups.push([stage]);
    }
    const runs = groups.map((group, at) =>
      this.runOf(group, at < groups.length - 1 || exit !== undefined),
    );
    return { scanIn: chain.scanIn, scanOut: chain.scanOut, runs, exit };
  }

  private netOf({ instance, pin }: InstancePin): number {
    return netAt(this.netlist, instance, pin);
  }

  private allPrivate(inputs: readonly InstancePin[]): boolean {
    return inputs.every((input) => this.paths.isPrivate(this.netOf(input)));
  }

  private areOrdered(one: number, other: number): boolean {
    const run = this.freedom.limits?.members.get(one)?.run;
    return run !== undefined && run === this.freedom.limits?.members.get(other)?.run;
  }

  /**
   * Where to cut a way whose input number `safe` matters to nothing but scan. Gates before the cut
   * stay with the stage before, so a gate that a SCANDEF ties to this one moves the cut forward.
   */
  private entryOn(
    way: readonly InstancePin[],
    safe: number,
    instance: number,
  ): InstancePin | undefined {
    const tied = way.findIndex(
      (gate) =>
        this.freedom.limits?.stops.has(gate.instance) || this.areOrdered(gate.instance, instance),
    );
    const cut = tied < 0 ? safe : Math.min(tied, safe);
    return this.allPrivate(way.slice(cut + 1, safe + 1)) ? way[cut] : undefined;
  }

  /** A port keeps its multiplexer or its own buffers. One that may be functional keeps its driver. */
  private exitOn(way: readonly InstancePin[], port: PortBit): InstancePin | "port" | undefined {
    const { paths, freedom } = this;
    const safe = way.findLastIndex((each) => paths.isScanOnly(each));
    if (safe >= 0) return this.entryOn(way, safe, -1);
    const stops = freedom.limits?.stops;
    const isStop = stops?.has(port.reference) || way.some(({ instance }) => stops?.has(instance));
    if (port.direction !== "output" || !(isStop || freedom.isDedicated(port))) return undefined;
    let exit: InstancePin | "port" = "port";
    for (let at = way.length - 1, net = port.net; at >= 0 && paths.isPrivate(net); at--) {
      exit = way[at];
      net = this.netOf(exit);
    }
    return exit;
  }

  private elementOf({ cells, entry }: Stage): ScanElement {
    const { instance, state, clock, edge } = cells[0];
    const source = this.architecture.protocol.clocks.find(({ port }) => port === clock)!;
    // A cell whose bits have scan pins of their own may be met more than once.
    const suffix = this.seen.has(instance) ? `:${state}` : "";
    this.seen.add(instance);
    return {
      instance,
      name: instancePath(this.netlist, instance) + suffix,
      bits: cells.filter((cell) => cell.kind !== "lockup").length,
      clock,
      edge,
      trailing: isTrailingEdge(source, edge),
      outPin: cells.at(-1)!.outPin,
      entry,
    };
  }

  /** What must match for two stages to take each other's places; undefined if this one stays put. */
  private kindOf({ cells, way = [] }: Stage): string | undefined {
    const { instance, kind, clock, edge } = cells[0];
    const { limits } = this.freedom;
    const group = limits ? limits.members.get(instance)?.group : "";
    const isEnd =
      limits?.starts.has(instance) || way.some((each) => limits?.stops.has(each.instance));
    const stays =
      kind === "lockup" || group === undefined || isEnd || this.freedom.isExcluded(instance);
    return stays ? undefined : `${edge} ${clock} ${group}`;
  }

  private runOf(stages: readonly Stage[], canBeLeft: boolean): ScanRun {
    const kinds = new Set(stages.map((stage) => this.kindOf(stage)));
    const [kind] = kinds.size === 1 && canBeLeft && stages[0].entry ? kinds : [];
    const key = kind ?? String(this.pools.size);
    if (!this.pools.has(key)) this.pools.set(key, this.pools.size);
    return { elements: stages.map((stage) => this.elementOf(stage)), pool: this.pools.get(key)! };
  }
}
