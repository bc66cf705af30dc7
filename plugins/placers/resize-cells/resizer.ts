/** Changes a few cells at a time, and keeps what a full analysis of the legalised layout confirms. */
import { HardwareMaker } from "scanloom/sdk/hardware";
import type { Layout } from "scanloom/sdk/layout";
import { cellOf, pinIndex, type Cell } from "scanloom/sdk/netlist";
import { analyse, earlierSlacks, terminalOf } from "scanloom/sdk/timing";
import type { Analysis, Sink, Timing } from "scanloom/sdk/timing";
import { updateLayout } from "../place-changes/update-layout.js";
import { offersFor, type Offer } from "./offers.js";

/** The share of the period that an endpoint should keep, since timers and routers differ. */
const MARGIN = 0.015;
/** An offer is taken beside the best if it gains this share as much. */
const WORTHWHILE = 0.1;
/** In row heights, as for `place-changes`. */
export const REACH = 2;

export type SizedDesign = Analysis["design"] & { readonly layout: Layout };

interface Standing {
  /** By instance: its new cell. */
  readonly cells: ReadonlyMap<number, Cell>;
  readonly analysis: Analysis;
  /** The endpoints with less slack than the margin, and than before scan. */
  readonly short: ReadonlySet<Sink>;
  /** What they lack in all, with a price for each that was in time and is late. */
  readonly costNs: number;
}

export class Resizer {
  best: Standing;
  private readonly marginNs: number;
  private readonly before: ReturnType<typeof earlierSlacks>;
  /** The instances and cells that were tried alone, and did not help. */
  private readonly failed = new Set<string>();
  private batch = Infinity;

  constructor(
    private readonly start: SizedDesign,
    private readonly timing: Timing,
    private readonly sizesOf: (instance: number, cell: Cell) => readonly Cell[],
  ) {
    this.marginNs = MARGIN * timing.settings.periodNs;
    this.before = earlierSlacks(timing);
    this.best = this.judge(start, new Map());
  }

  /** Returns false if there is nothing left to try. */
  round(): boolean {
    const picks = this.pick();
    if (picks.length === 0) return false;
    const trial = this.tryOut(picks);
    if (trial && trial.costNs < this.best.costNs) {
      this.best = trial;
      this.batch *= 2;
    } else if (picks.length > 1) this.batch = picks.length >> 1;
    else this.failed.add(`${picks[0].instance} ${picks[0].cell.name}`);
    return true;
  }

  /** Offers that share no net, so that their gains add up; no more than there are endpoints. */
  private pick(): Offer[] {
    const { analysis, short } = this.best;
    const untried = (instance: number): Cell[] =>
      this.sizesOf(instance, cellOf(analysis.design.netlist, instance)).filter(
        ({ name }) => !this.failed.has(`${instance} ${name}`),
      );
    const offers = offersFor(analysis, short, untried, this.marginNs);
    const touched = new Set<number>();
    const picks = offers.filter(({ gainNs, nets }) => {
      if (gainNs < WORTHWHILE * offers[0].gainNs || nets.some((net) => touched.has(net)))
        return false;
      for (const net of nets) touched.add(net);
      return true;
    });
    return picks.slice(0, Math.min(this.batch, short.size + 1));
  }

  /** Undefined if the cells do not fit. */
  private tryOut(picks: readonly Offer[]): Standing | undefined {
    const { start } = this;
    const cells = new Map(this.best.cells);
    for (const { instance, cell } of picks) {
      if (cell.name === cellOf(start.netlist, instance).name) cells.delete(instance);
      else cells.set(instance, cell);
    }
    const maker = new HardwareMaker(start.netlist, start.library);
    for (const [instance, cell] of cells) {
      const signals = cell.pins.filter(({ direction }) => direction !== "supply");
      maker.replace(instance, { cell, pins: new Map(signals.map(({ name }) => [name, name])) });
    }
    const netlist = maker.editor.finish();
    const { layout } = updateLayout({ ...start, netlist }, REACH);
    const unplaced = ({ changeTotals }: Layout): number => changeTotals?.unplacedCells ?? 0;
    if (unplaced(layout) > unplaced(start.layout)) return undefined;
    // Another size may list its pins in another order.
    const renumbered = (sink: Sink): Sink => {
      const { instance, pin } = terminalOf(start.netlist, sink);
      return sink < 0
        ? sink
        : netlist.pinStart[instance] + pinIndex(cellOf(netlist, instance), pin);
    };
    const taps = Array.from(
      start.scanSinks ?? [],
      ([sink, tap]) => [renumbered(sink), tap] as const,
    );
    return this.judge({ ...start, netlist, layout, scanSinks: new Map(taps) }, cells);
  }

  private judge(design: SizedDesign, cells: Standing["cells"]): Standing {
    const analysis = analyse(design, this.timing.settings);
    const short = new Set<Sink>();
    let costNs = 0;
    for (const [sink, slackNs] of analysis.slacks.endpointNs) {
      if (slackNs >= this.marginNs) continue;
      const earlierNs = this.before(terminalOf(design.netlist, sink)) ?? -Infinity;
      const lackNs = Math.min(earlierNs, this.marginNs) - slackNs;
      if (lackNs <= 0) continue;
      short.add(sink);
      costNs += lackNs + (earlierNs >= 0 && slackNs < 0 ? this.marginNs : 0);
    }
    return { cells, analysis, short, costNs };
  }
}
