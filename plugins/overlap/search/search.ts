/**
 * Builds a program capture by capture, each after only as many shifts as pay (after Chang and Lin,
 * "A Test Clock Reduction Method for Scan-Designed Circuits"). A capture after no shift is a
 * functional clock of their first phase, and one after a few is an overlap of their second. Both
 * compete in every step by the faults that they gain for their cycles, which takes the place of the
 * paper's rule for ending the first phase.
 */
import { Draft, StepMaker, type EffortName, type Filler } from "scanloom/sdk/atpg";
import type { TestModel } from "scanloom/sdk/circuit";
import { Random } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import type { Resources } from "scanloom/sdk/plugin";
import type { Architecture, ProgramStep } from "scanloom/sdk/test";
import { countDetections } from "./detections.js";
import { Ledger, type Standing } from "./ledger.js";
import { MoveMaker, type Move, type Start } from "./moves.js";
import { cyclesOf, Shifter, type ChainAccess, type Shifts } from "./shifter.js";
import { Windows } from "./windows.js";

export interface OverlapRequest {
  readonly model: TestModel;
  readonly architecture: Architecture;
  readonly access: ChainAccess;
  readonly partialShifts: boolean;
  /** A compact full-scan test set. */
  readonly patterns: readonly Uint8Array[];
  readonly effort: EffortName;
  readonly fill?: Filler;
}

export interface Breadth {
  /** The moves tried in each step. */
  readonly tries: number;
  /** The best of them are simulated exactly, while their gates and shifted bits stay within this. */
  readonly trialWork: number;
}

interface Outcome {
  readonly draft: Draft;
  /** By target: the cycle by which it was detected. */
  readonly detectedBy: Float64Array;
}

/** Steps in a row that may detect nothing before an error must be shifted out, and before a full load. */
const IDLE_STEPS = 3;
const MAXIMUM_IDLE_STEPS = 6;
/** A capture without a pulse is tried only once so few faults are left, as it doubles the work. */
const FAULTS_FOR_HOLDING = 2000;
/** So many faults are simulated for the work of one. */
const FAULTS_PER_GROUP = 256;

/** For each bank, the greater number of shifts. */
function longer(shifts: Shifts, others: Shifts): Shifts {
  return shifts.map((count, bank) => Math.max(count, others[bank] ?? 0));
}

export class OverlapSearch {
  /** The chain test, which every program starts with. */
  readonly opening: Draft;
  /** By target: how many patterns of the compact set detect it, and one of those or -1. */
  readonly counts: Int32Array;
  private readonly patternOf: Int32Array;
  private readonly maker: StepMaker;
  private readonly shifter: Shifter;
  private readonly ledger: Ledger;
  private readonly windows: Windows;
  private readonly moves: MoveMaker;

  constructor(
    private readonly problem: OverlapRequest,
    private readonly resources: Resources,
  ) {
    const { model, architecture, access, patterns } = problem;
    const { counts, patternOf } = countDetections(model.problem, patterns);
    [this.counts, this.patternOf] = [counts, patternOf];
    const random = new Random(resources.seed);
    this.maker = new StepMaker(model, architecture);
    this.shifter = new Shifter(this.maker, architecture, access.select, problem.partialShifts);
    this.ledger = new Ledger(this.maker, this.shifter, access);
    this.windows = new Windows(model, this.shifter, access);
    const testOf = (target: number): Uint8Array => patterns[patternOf[target]];
    this.moves = new MoveMaker(this.shifter, this.windows, this.ledger, testOf, random);
    const targets = Int32Array.from(patternOf.keys()).filter((target) => patternOf[target] >= 0);
    this.opening = this.maker.draft(targets);
    this.opening.append([this.maker.pins.setup(), ...this.shifter.chainTest(random)]);
  }

  /** The length of `fullScan`, without the chain test. */
  get fullScanCycles(): number {
    const { length } = this.problem.patterns;
    return (length + 1) * cyclesOf(this.shifter.full) + length;
  }

  /** The compact set, with every pattern loaded and unloaded in full. */
  fullScan(): Draft {
    const draft = this.maker.draft().append(this.opening.program().steps);
    for (const row of this.problem.patterns)
      draft.append(this.stepsOf(draft, this.shifter.full, row), { inputs: row });
    this.unload(draft, this.shifter.full);
    return draft;
  }

  /** One greedy pass, in which a fault counts as much as its weight. It is given up at a draft that `isLost`. */
  async run(
    weights: Float64Array,
    { tries, trialWork }: Breadth,
    isLost: (draft: Draft) => boolean,
  ): Promise<Outcome | undefined> {
    const { ledger, shifter } = this;
    ledger.weights = weights.slice();
    const detectedBy = new Float64Array(weights.length);
    let starts = [this.startAt(this.opening, shifter.full)];
    let order = Int32Array.from(starts[0].live).sort((a, b) => weights[b] - weights[a] || a - b);
    const total = order.length;
    for (let idle = 0; ;) {
      const [{ draft, live, pending, least, debt }] = starts;
      if (isLost(draft)) return undefined;
      const isLive = new Set(live);
      for (const target of order) if (!isLive.has(target)) detectedBy[target] = draft.cycles;
      idle = live.length < order.length ? 0 : idle + 1;
      order = order.filter((target) => isLive.has(target));
      await this.resources.progress(total - order.length, total, "faults covered");
      if (live.every((target) => pending.get(target)?.isOdd === false)) {
        const last = draft.fork();
        // With no pattern at all, the chain test has still to come out.
        this.unload(last, draft.patterns > 0 ? this.showing(starts[0], live) : least);
        for (const target of order) detectedBy[target] = last.cycles;
        return { draft: last, detectedBy };
      }
      if (idle >= IDLE_STEPS) {
        const heaviest = order.filter((target) => pending.has(target)).subarray(0, 1);
        starts = [this.startAt(draft, longer(this.showing(starts[0], heaviest), least))];
      }
      const share = Math.ceil(tries / starts.length);
      const moves =
        idle > MAXIMUM_IDLE_STEPS
          ? []
          : starts.flatMap((start) => this.moves.propose(start, order, share));
      if (moves.length > 0) starts = this.takeBest(moves, debt, trialWork);
      else {
        starts = [this.force(draft, order[0])];
        idle = MAXIMUM_IDLE_STEPS - 1;
      }
    }
  }

  /** The shifts that bring out an error of each of these targets. */
  private showing({ pending }: Standing, targets: Iterable<number>): number[] {
    return this.shifter.bringingOut(Array.from(targets, (target) => pending.get(target)!.column));
  }

  /** Applies a full-scan test of one target. The next move shows its error, or it is given up. */
  private force(from: Draft, target: number): Start {
    const draft = from.fork();
    const row = this.problem.patterns[this.patternOf[target]];
    draft.append(this.stepsOf(draft, this.shifter.full, row), { inputs: row });
    const standing = this.ledger.standingOf(draft.simulator);
    if (standing.pending.has(target)) return this.startAt(draft, this.showing(standing, [target]));
    this.ledger.weights[target] = 0;
    return this.startAt(draft);
  }

  /** Returns where the best move ends: after its pulse, and perhaps also without one. */
  private takeBest(moves: Move[], debt: number, trialWork: number): Start[] {
    const gain = (move: Move): number => (debt - move.debt) / (1 + cyclesOf(move.shifts));
    const groups = 1 + Math.ceil(moves[0].from.live.length / FAULTS_PER_GROUP);
    const { circuit, states } = this.maker.cycleModel;
    let work = 0;
    const tried = moves
      .sort((a, b) => gain(b) - gain(a))
      .filter(({ shifts }, rank) => {
        work += groups * (circuit.size + states.length * cyclesOf(shifts));
        return rank === 0 || work <= trialWork;
      })
      .map((move) => {
        const loaded = move.from.draft.fork();
        const row = this.filled(move);
        const steps = this.stepsOf(loaded, move.shifts, row);
        const capture = steps.pop()!;
        loaded.append(steps);
        const end = (step: ProgramStep): Start =>
          this.startAt(loaded.fork().append([step], { inputs: row }));
        const pulsed = end(capture);
        const held = (): Start => end({ ...capture, pulses: capture.pulses.map(() => 0) });
        return { ...move, debt: pulsed.debt, pulsed, held };
      });
    const { pulsed, held } = tried.reduce((best, move) => (gain(move) > gain(best) ? move : best));
    return pulsed.live.length <= FAULTS_FOR_HOLDING ? [pulsed, held()] : [pulsed];
  }

  /** The move's pattern, with the bits filled that come in anew and that no open fault needs. */
  private filled({ from, shifts, row }: Move): Uint8Array {
    const { fill } = this.problem;
    if (!fill) return row;
    const detected: number[] = [];
    this.windows.simulate([row], Int32Array.from(from.live).sort(), (target) =>
      detected.push(target),
    );
    const cube = this.windows.cubeOf(row, Int32Array.from(detected));
    const kept = this.shifter.shifted(from.contents, shifts);
    const fixed = cube.map((value, column) => Math.min(value, kept[column]));
    return fill(fixed, row);
  }

  /** An unknown bit is always shifted out, so that every pattern is known in full. */
  private startAt(draft: Draft, needed: Shifts = []): Start {
    const contents = this.maker.contents(draft);
    const unknown = [...contents.keys()].filter((column) => contents[column] === X);
    const least = longer(this.shifter.bringingOut(unknown), needed);
    return { ...this.ledger.standingOf(draft.simulator), draft, contents, least };
  }

  private stepsOf({ patterns }: Draft, shifts: Shifts, row: Uint8Array): ProgramStep[] {
    return [...this.shifter.steps(shifts, row, patterns), ...this.maker.capture(row, [], patterns)];
  }

  private unload(draft: Draft, shifts: Shifts): void {
    const blank = new Uint8Array(this.problem.model.inputs.length);
    const steps = this.shifter.steps(shifts, blank, draft.patterns);
    draft.append(steps.map((step) => ({ ...step, loadedPattern: undefined })));
  }
}
