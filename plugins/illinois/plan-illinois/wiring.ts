/** The wire of segments, which all start at one pin and end at another, and of plain chains. */
import { chainPorts, placedDesignOf, planChains } from "scanloom/sdk/chains";
import type { ChainerContext, ChainerOptions, HopCosts } from "scanloom/sdk/chains";
import { centresUm, distanceCosts, manhattan, pinPositionUm } from "scanloom/sdk/layout";
import { portDistanceUm, portSpotUm, type Layout } from "scanloom/sdk/layout";
import { sumOf, type Point } from "scanloom/sdk/math";
import type { Architecture } from "scanloom/sdk/test";

/** Each from scan-in to scan-out, as positions among the selected flip-flops. */
export type Segments = readonly (readonly number[])[];

export interface Ends {
  readonly scanIn: Point;
  readonly scanOut: Point;
}

function middleOf(points: readonly Point[]): Point {
  return {
    x: sumOf(points, ({ x }) => x) / points.length,
    y: sumOf(points, ({ y }) => y) / points.length,
  };
}

/** What a hop costs beyond its length, in whole nanometres: for a lockup, or because a plugin says so. */
export function surchargeOf({ hop, points }: HopCosts, from: number, to: number): number {
  return Math.round(1000 * (hop(from, to) - manhattan(points[from], points[to])));
}

/** The same for a whole segment. */
export function surchargesOf(costs: HopCosts, cells: readonly number[]): number {
  return sumOf(cells.slice(1), (cell, at) => surchargeOf(costs, cells[at], cell));
}

export class Wiring {
  /** By flip-flop: where its scan pins lie. */
  readonly entries: readonly Point[];
  readonly exits: readonly Point[];
  private readonly centres: readonly Point[];
  private readonly layout: Layout;
  private readonly ports: Partial<Ends>;

  /** `trial` is any chain through the flip-flops, which shows their scan pins. */
  constructor(
    private readonly context: ChainerContext,
    options: Pick<ChainerOptions, "scanIn" | "scanOut">,
    trial: Architecture,
  ) {
    const design = placedDesignOf(context);
    const { elements } = context.get("selection");
    const cellOf = new Map(trial.cells.map((cell) => [cell.instance, cell]));
    this.centres = centresUm(design, elements);
    [this.entries, this.exits] = (["inPin", "outPin"] as const).map((pin) =>
      elements.map(
        ({ instance }, cell) =>
          pinPositionUm(design, instance, cellOf.get(instance)?.[pin]) ?? this.centres[cell],
      ),
    );
    this.layout = design.layout;
    [this.ports] = chainPorts(context, options, 1);
  }

  /** Where the ports lie. New ones go to the edge nearest the heads, and nearest the tails. */
  endsOf(segments: Segments): Ends {
    const { layout, ports } = this;
    const heads = middleOf(segments.map(([head]) => this.entries[head]));
    const tails = middleOf(segments.map((cells) => this.exits[cells.at(-1)!]));
    return {
      scanIn: portSpotUm(layout, ports.scanIn, heads),
      scanOut: portSpotUm(layout, ports.scanOut, tails),
    };
  }

  /** Places for the ports to try, the likeliest first: on opposite sides, and then side by side. */
  candidateEnds(): Ends[] {
    const { layout, ports } = this;
    const { x, y } = middleOf(this.centres);
    const { die, unitsPerMicron } = layout;
    if (!die) return [{ scanIn: { x, y }, scanOut: { x, y }, ...ports }];
    const sides = [
      { x: die.left / unitsPerMicron, y },
      { x, y: die.bottom / unitsPerMicron },
      { x: die.right / unitsPerMicron, y },
      { x, y: die.top / unitsPerMicron },
    ];
    const pairs = [2, 0].flatMap((turn) =>
      sides.map((side, at) => ({
        scanIn: ports.scanIn ?? side,
        scanOut: ports.scanOut ?? sides[(at + turn) % sides.length],
      })),
    );
    return [...new Map(pairs.map((ends) => [JSON.stringify(ends), ends])).values()];
  }

  /** As `scanWireUm` will have it. */
  lengthUm(segments: Segments): number {
    const { scanIn, scanOut } = this.endsOf(segments);
    return sumOf(
      segments,
      (cells) =>
        manhattan(scanIn, this.entries[cells[0]]) +
        this.hopsUm(cells) +
        manhattan(this.exits[cells.at(-1)!], scanOut),
    );
  }

  /** The same for the chains of the recipe `scan`, each with new ports of its own. */
  async plainLengthUm(chains: number): Promise<number> {
    const { context, layout } = this;
    const ports = { scanIn: ["plain_in"], scanOut: ["plain_out"] };
    const options = { ...ports, chains, mixClocks: true, effort: "normal" } as const;
    const plan = await planChains(context, options, distanceCosts(this.centres));
    const cellOf = new Map(context.get("selection").elements.map((each, cell) => [each, cell]));
    return sumOf(plan.chains, (elements) => {
      const cells = elements.map((element) => cellOf.get(element)!);
      return (
        portDistanceUm(layout, undefined, this.entries[cells[0]]) +
        this.hopsUm(cells) +
        portDistanceUm(layout, undefined, this.exits[cells.at(-1)!])
      );
    });
  }

  private hopsUm(cells: readonly number[]): number {
    return sumOf(cells.slice(1), (cell, at) =>
      manhattan(this.exits[cells[at]], this.entries[cell]),
    );
  }
}
