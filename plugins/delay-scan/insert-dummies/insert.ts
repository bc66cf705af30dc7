import { PointTree } from "scanloom/sdk/chains";
import { traceChains } from "scanloom/sdk/circuit";
import { manhattan, type PlacedDesign } from "scanloom/sdk/layout";
import { sumOf } from "scanloom/sdk/math";
import { asLiteral, cellOf, connectivityOf } from "scanloom/sdk/netlist";
import type { Library, Literal } from "scanloom/sdk/netlist";
import type { Architecture, ScanCell } from "scanloom/sdk/test";
import { assignSites, freeSitesFor, scanHopsOf, spliceInto, Wires } from "scanloom/sdk/timing";
import type { FreeSite, ScanHop, Spliced } from "scanloom/sdk/timing";
import { stateKey } from "../delay-tests.js";

/** Each dummy is offered this many sites at each end of its hop, and more while any goes without. */
const FIRST_OFFERS = 12;
const MAXIMUM_OFFERS = 800;

/** Plain flip-flops on scan hops. Each takes the clock of the stage before it. */
export class DummyInserter {
  /** By the stage that they leave: the hops that have room for a dummy. */
  readonly hops: ReadonlyMap<number, ScanHop>;
  private spare?: { sites: FreeSite[]; index: PointTree };

  constructor(
    private readonly design: PlacedDesign & { readonly library: Library },
    private readonly architecture: Architecture,
  ) {
    const hops = scanHopsOf(design.netlist, architecture).filter(({ stage }) =>
      this.clockOf(stage),
    );
    this.hops = new Map(hops.map((hop) => [hop.stage, hop]));
  }

  insert(stages: readonly number[]): Spliced & { readonly architecture: Architecture } {
    const { cells, protocol, outputs } = this.architecture;
    const spliced = this.splice(stages);
    const scanOuts = outputs.map(({ port }) => port);
    const traced = traceChains(spliced.netlist, protocol, scanOuts);
    if (traced.cells.length !== cells.length + stages.length)
      throw new Error("A dummy flip-flop broke its chain.");
    const kinds = new Map(cells.map((cell) => [stateKey(cell), cell.kind]));
    const marked = traced.cells.map((cell): ScanCell => ({
      ...cell,
      kind: kinds.get(stateKey(cell)) ?? "dummy",
    }));
    return { ...spliced, architecture: { ...traced, cells: marked } };
  }

  /** A free site for each stage's dummy, if there is one, with the least detour in all. */
  place(stages: readonly number[]): { sites: (FreeSite | undefined)[]; detourUm: number } {
    const { netlist } = this.design;
    if (stages.length === 0) return { sites: [], detourUm: 0 };
    if (!this.spare) {
      const sample = this.splice(stages.slice(0, 1));
      const sites = freeSitesFor(this.design, cellOf(sample.netlist, sample.instances[0]));
      this.spare = { sites, index: new PointTree(sites.map((site) => site.centreUm)) };
    }
    const { sites, index } = this.spare;
    const wires = new Wires(this.design);
    const ends = stages.map((stage) => {
      const { net, sink } = this.hops.get(stage)!;
      return [connectivityOf(netlist).driverPin[net], sink].flatMap(
        (pin) => wires.positionUm(pin) ?? [],
      );
    });
    const detourUm = (dummy: number, site: number): number => {
      const [from, to = from] = ends[dummy];
      const { centreUm } = sites[site];
      return manhattan(from, centreUm) + manhattan(centreUm, to) - manhattan(from, to);
    };
    for (let count = FIRST_OFFERS; ; count *= 4) {
      const offers = ends.map((points, dummy) => {
        const near = new Set(points.flatMap((point) => index.nearest(point, count)));
        return [...near].map((site) => ({ site, cost: detourUm(dummy, site) }));
      });
      const chosen = assignSites(offers);
      if (chosen.includes(-1) && count < Math.min(sites.length, MAXIMUM_OFFERS)) continue;
      const total = sumOf(chosen, (site, at) => (site < 0 ? 0 : detourUm(at, site)));
      return { sites: chosen.map((site) => sites[site]), detourUm: total };
    }
  }

  private clockOf(stage: number): Literal | undefined {
    const { instance, state } = this.architecture.cells[stage];
    return asLiteral(cellOf(this.design.netlist, instance).states[state].clock);
  }

  private splice(stages: readonly number[]): Spliced {
    const hops = stages.map((stage) => this.hops.get(stage)!);
    return spliceInto(this.design.netlist, this.design.library, hops, (maker, { stage, net }) => {
      const { instance } = this.architecture.cells[stage];
      const { name, inverted } = this.clockOf(stage)!;
      const clock = maker.editor.netOf(instance, name);
      return maker.store({ kind: "flip-flop", negative: inverted }, net, clock, instance, "dummy");
    });
  }
}
