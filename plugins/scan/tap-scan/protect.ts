/** Chooses where each scan wire leaves its net, and buffers those that have no safe place. */
import { PointTree } from "scanloom/sdk/chains";
import { manhattan, type Layout } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { cellOf, instanceCount } from "scanloom/sdk/netlist";
import type { Architecture } from "scanloom/sdk/test";
import {
  analyse,
  assignSites,
  FALL,
  freeSitesFor,
  madeLate,
  RISE,
  scanHopsOf,
  slacksOf,
  spliceInto,
  Wires,
} from "scanloom/sdk/timing";
import type { Analysis, FreeSite, ScanHop, Sink, Spliced } from "scanloom/sdk/timing";
import { tapFindersOf, type TapFinder } from "../safe-tap.js";

const FIRST_CAUTION = 1.1;
const SITES_FOR_EACH = 24;
/** A site that is not safe either is worth taking only for the load that it saves. */
const UNSAFE_COST_UM = 1e6;

interface Protection extends Omit<Spliced, "instances"> {
  readonly sites: ReadonlyMap<number, FreeSite>;
  /** By the sinks that branch off the flip-flops' nets, buffers' inputs included. */
  readonly taps: ReadonlyMap<Sink, Point>;
  /** The endpoints that scan wires still make late. */
  readonly late: readonly Sink[];
}

interface Branch {
  readonly hop: ScanHop;
  readonly targetUm: Point;
  readonly pinPf: number;
  caution: number;
}

function worstLoadPf(wires: Wires, sink: Sink): number {
  return Math.max(wires.loadPf(sink, RISE), wires.loadPf(sink, FALL));
}

export class Protector {
  private readonly unstitched: Analysis;
  private readonly finderOf: ReturnType<typeof tapFindersOf>;
  private readonly branches: Branch[];
  private spare?: { sites: FreeSite[]; index: PointTree; pinPf: number };

  constructor(
    private readonly design: Analysis["design"] & { readonly layout: Layout },
    private readonly architecture: Architecture,
    private readonly settings: Analysis["settings"],
  ) {
    this.unstitched = analyse({ ...design, unstitched: true }, settings);
    this.finderOf = tapFindersOf(this.unstitched);
    const wires = new Wires(design);
    this.branches = scanHopsOf(design.netlist, architecture).flatMap((hop) => {
      const targetUm = wires.positionUm(hop.sink);
      const pinPf = worstLoadPf(wires, hop.sink);
      return targetUm ? { hop, targetUm, pinPf, caution: FIRST_CAUTION } : [];
    });
  }

  /** Decides every branch, and makes those that still harm an endpoint more cautious. */
  round(): Protection {
    const taps = new Map<Sink, Point>();
    const unsafe: (Branch & { finder: TapFinder })[] = [];
    for (const branch of this.branches) {
      const finder = this.finderOf(branch.hop.net, branch.caution);
      const tap = finder.safest(branch.targetUm, branch.pinPf);
      if (!tap) unsafe.push({ ...branch, finder });
      taps.set(branch.hop.sink, (tap ?? finder.nearest(branch.targetUm)).atUm);
    }
    const offers = unsafe.map((branch) => this.offersFor(branch, branch.finder));
    const buffered = assignSites(offers).flatMap((site, index) => {
      const offer = offers[index].find((each) => each.site === site);
      return offer ? { hop: unsafe[index].hop, ...offer } : [];
    });
    const { netlist, instances, warning } = this.buffer(buffered.map(({ hop }) => hop));
    const sites = new Map<number, FreeSite>();
    buffered.forEach(({ hop, site, atUm }, index) => {
      sites.set(instances[index], this.spare!.sites[site]);
      taps.delete(hop.sink);
      taps.set(inputOf({ netlist, instances }, index, hop), atUm);
    });

    const { layout } = this.design;
    const components = layout.components.slice();
    const componentOf = new Int32Array(instanceCount(netlist)).fill(-1);
    componentOf.set(layout.componentOf);
    for (const [instance, site] of sites) {
      const macro = cellOf(netlist, instance).name;
      componentOf[instance] =
        components.push({ ...site, name: "", macro, instance, status: "PLACED" }) - 1;
    }
    const scanSinks = new Map([...this.design.scanSinks!, ...taps]);
    const placed = { ...layout, components, componentOf };
    const after = analyse({ ...this.design, netlist, layout: placed, scanSinks }, this.settings);
    const late = madeLate(this.unstitched.slacks, after.slacks);
    const harmed = new Set(late);
    const ends = after.clocking.ends.filter(({ sink }) => harmed.has(sink));
    const { netNs } = slacksOf({ ...after, clocking: { ...after.clocking, ends } });
    for (const branch of this.branches) if (netNs[branch.hop.net] < 0) branch.caution *= 2;
    return { netlist, warning, sites, taps, late };
  }

  private buffer(hops: readonly ScanHop[]): Spliced {
    const { netlist, library } = this.design;
    if (hops.length === 0) return { netlist, instances: [] };
    return spliceInto(netlist, library, hops, (maker, { net, stage }) =>
      maker.buffer(net, this.architecture.cells[stage].instance),
    );
  }

  /** The free sites near a net's driver and near its scan input, by the wire that each takes. */
  private offersFor(
    { hop, targetUm, pinPf }: Branch,
    finder: TapFinder,
  ): { site: number; cost: number; atUm: Point }[] {
    if (!this.spare) {
      const sample = this.buffer([hop]);
      const sites = freeSitesFor(this.design, cellOf(sample.netlist, sample.instances[0]));
      const wires = new Wires({ ...this.design, netlist: sample.netlist });
      const index = new PointTree(sites.map((site) => site.centreUm));
      this.spare = { sites, index, pinPf: worstLoadPf(wires, inputOf(sample, 0, hop)) };
    }
    const { sites, index, pinPf: bufferPf } = this.spare;
    const direct = finder.nearest(targetUm);
    const near = [finder.driverUm, direct.atUm].flatMap((point) =>
      index.nearest(point, SITES_FOR_EACH),
    );
    const loadPf = (lengthUm: number, endPf: number): number =>
      endPf + lengthUm * this.settings.picofaradsPerUm;
    return [...new Set(near)].flatMap((site) => {
      const { centreUm } = sites[site];
      const safe = finder.safest(centreUm, bufferPf);
      const { atUm, lengthUm } = safe ?? finder.nearest(centreUm);
      if (safe) return { site, atUm, cost: lengthUm + manhattan(centreUm, targetUm) };
      const lighter = loadPf(lengthUm, bufferPf) < loadPf(direct.lengthUm, pinPf);
      return lighter ? { site, atUm, cost: UNSAFE_COST_UM + lengthUm } : [];
    });
  }
}

function inputOf({ netlist, instances }: Spliced, index: number, { net }: ScanHop): Sink {
  const first = netlist.pinStart[instances[index]];
  return first + netlist.pinNet.subarray(first).indexOf(net);
}
