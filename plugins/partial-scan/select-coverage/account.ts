/** The test coverage that a choice of scan flip-flops will give, counted per pin. */
import { controlStatus, quickProof, untestableClasses } from "scanloom/sdk/atpg";
import { UNDECIDED } from "scanloom/sdk/circuit";
import { sumOf } from "scanloom/sdk/math";
import { cellOf, netAt } from "scanloom/sdk/netlist";
import type { Resources } from "scanloom/sdk/plugin";
import { clockPinsOf } from "../frames/frame-maker.js";
import type { Reach } from "../frames/reach.js";

/** A stuck clock leaves an unscanned flip-flop unknown, which no tester can compare. */
const FAULTS_PER_CLOCK_PIN = 2;
/** The same holds for the gate that stops a clock net in shift, its inverter and its driver. */
const FAULTS_PER_CLOCK_NET = 14;

/**
 * It leaves out the faults on scan pins, nearly all of which are covered, and so errs on the low
 * side.
 */
export class Account {
  private constructor(
    private readonly reach: Reach,
    /** By class: its faults. */
    private readonly sizes: Int32Array,
    /** The classes that have a test once all that can be scanned is. */
    readonly reachable: readonly number[],
    /** The faults that count in the test coverage, and those of them that no choice covers. */
    readonly testable: number,
    private readonly hopeless: number,
  ) {}

  static async open(
    reach: Reach,
    scannable: ReadonlySet<number>,
    frames: number,
    resources: Resources,
  ): Promise<Account> {
    const { model, graph } = reach;
    const status = controlStatus(model, { protocol: graph.protocol, cells: [], outputs: [] });
    const sizes = new Int32Array(status.length);
    for (const each of model.faults.faultClass) sizes[each]++;
    const logical = [...status.keys()].filter((each) => status[each] === UNDECIDED);
    const missed = new Set(await reach.missed(scannable, frames, logical));
    const proved = await untestableClasses(model, [...missed], quickProof(resources));
    const [lost, untestable] = [[...missed], proved].map((all) =>
      sumOf(all, (each) => sizes[each]),
    );
    const reachable = logical.filter((each) => !missed.has(each));
    const testable = model.faults.faultClass.length - untestable;
    return new Account(reach, sizes, reachable, testable, lost - untestable);
  }

  faultsIn(classes: readonly number[]): number {
    return sumOf(classes, (each) => this.sizes[each]);
  }

  /** The clock pins of the unscanned flip-flops, and their nets. */
  clocksToStop(scanned: ReadonlySet<number>): { pins: number; nets: number } {
    const { logic, instances } = this.reach.graph;
    const running = instances.filter((_, vertex) => !scanned.has(vertex));
    const clocks = running.flatMap((instance) =>
      clockPinsOf(cellOf(logic.netlist, instance)).map((pin) =>
        netAt(logic.netlist, instance, pin),
      ),
    );
    return { pins: clocks.length, nets: new Set(clocks).size };
  }

  /** The faults that a choice loses even if every reachable class keeps a test. */
  surelyLost(scanned: ReadonlySet<number>): number {
    const { pins, nets } = this.clocksToStop(scanned);
    return this.hopeless + FAULTS_PER_CLOCK_PIN * pins + FAULTS_PER_CLOCK_NET * nets;
  }
}
