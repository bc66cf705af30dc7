/**
 * Scan trees with their XOR trees, after Xiang, Li, Sun and Fujiwara, "Reconfigured Scan Forest for
 * Test Application Cost, Test Data Volume, and Test Power Reduction". The paper's rules keep apart
 * any two flip-flops whose cones meet. The tested rules treat that as a preference, and keep two
 * apart only where test generation shows that a fault would be lost.
 */
import {
  LossFinder,
  opposedPairs,
  portColumns,
  separateObservations,
  tiedSources,
  viewOf,
} from "scanloom/sdk/atpg";
import type { Observation, Trial, View } from "scanloom/sdk/atpg";
import type { HopCosts } from "scanloom/sdk/chains";
import { doubtfulOutputs, reachedOutputs } from "scanloom/sdk/circuit";
import { manhattan, splitIntoRegions } from "scanloom/sdk/layout";
import { sumOf, transposed, type Point } from "scanloom/sdk/math";
import { X } from "scanloom/sdk/netlist";
import type { Resources } from "scanloom/sdk/plugin";
import { BlockSimulator, FaultResponses } from "scanloom/sdk/simulation";
import type { Column } from "scanloom/sdk/test";
import { xorObservations } from "../layers.js";
import { Colouring, type ColouringProblem } from "./colouring.js";
import { linkTrees, type Trees } from "./link.js";

export interface ForestRequest {
  readonly trial: Trial;
  readonly costs: HopCosts;
  readonly scanInputs: number;
  readonly scanOutputs: number;
  readonly levels?: number;
  readonly maxFanout: number;
  readonly tested: boolean;
  /** The ports that reset flip-flops. */
  readonly resets: ReadonlySet<string>;
}

export interface Forest extends Trees {
  readonly trees: number;
  readonly groups: number;
  /** By scan output: the paths that end in its XOR tree. */
  readonly outputs: readonly (readonly number[])[];
}

/** Of the groups that the widest cone would need, the share that tested grouping starts with. */
const TESTED_SHARE = 0.5;

/**
 * What feeds more flip-flops than this is a control, such as a synchronous reset or an enable. The
 * paper's rule would give each of them a scan output of its own.
 */
const MAXIMUM_READERS = 1000;

function middleOf(points: readonly Point[]): Point {
  const mean = (axis: "x" | "y"): number => sumOf(points, (point) => point[axis]) / points.length;
  return { x: mean("x"), y: mean("y") };
}

/** Colours take turns among `count` regions of the die. */
function remotenessIn(points: readonly Point[], count: number): ColouringProblem["remoteness"] {
  const middles = splitIntoRegions(points, Math.min(count, points.length)).map((members) =>
    middleOf(members.map((member) => points[member])),
  );
  const middle = middleOf(points);
  const typical = sumOf(points, (point) => manhattan(point, middle)) / points.length;
  return (item, colour) =>
    manhattan(points[item], middles[colour % middles.length]) / (typical || 1);
}

export class ForestPlanner {
  /** By flip-flop: its column in a pattern, and in a response. */
  private readonly inputColumn: number[];
  private readonly outputColumn: number[];
  private readonly reached: number[][];

  constructor(
    private readonly request: ForestRequest,
    private readonly resources: Resources,
  ) {
    this.inputColumn = request.trial.inputColumns.flat();
    this.outputColumn = request.trial.outputColumns.flat();
    this.reached = reachedOutputs(request.trial.model.problem);
  }

  async plan(): Promise<Forest> {
    const { trial, costs, scanInputs, maxFanout, tested } = this.request;
    const colouring = this.groupColouring();
    const finder = new LossFinder(trial.model.problem, this.resources);
    let groups = colouring.settle();
    let tied: View | undefined;
    while (tested) {
      tied = this.viewWith(groups, separateObservations(trial.model.outputs.keys()));
      const witnesses = await finder.find(tied.problem);
      if (witnesses.length === 0) break;
      for (const witness of witnesses)
        for (const [zero, one] of opposedPairs(witness, this.inputColumn))
          colouring.keepApart(zero, one);
      groups = colouring.settle();
    }
    const levels = Array.from({ length: scanInputs }, (_, tree) =>
      groups.filter((group, colour) => colour % scanInputs === tree && group.length > 0),
    ).filter((tree) => tree.length > 0);
    const trees = linkTrees(levels, costs, maxFanout);
    const outputs = await this.compact(trees, groups, tied, finder.testable);
    return { ...trees, trees: levels.length, groups: levels.flat().length, outputs };
  }

  private groupColouring(): Colouring {
    const { trial, costs, scanInputs, tested } = this.request;
    const resourcesOf = this.inputColumn.map((column) => this.reached[column]);
    const resourceCount = trial.model.outputs.length;
    const cones = transposed(resourcesOf, resourceCount);
    const widest = cones.reduce((most, cone) => Math.max(most, cone.length), 1);
    const levels =
      this.request.levels ?? Math.ceil((widest * (tested ? TESTED_SHARE : 1)) / scanInputs);
    return new Colouring({
      resourcesOf,
      resourceCount,
      colours: Math.min(resourcesOf.length, levels * scanInputs),
      strict: !tested,
      remoteness: remotenessIn(costs.points, scanInputs),
    });
  }

  private viewWith(
    groups: readonly (readonly number[])[],
    observations: readonly Observation[],
  ): View {
    const { problem } = this.request.trial.model;
    const ties = groups.map((group) => group.map((cell) => this.inputColumn[cell]));
    return viewOf(problem, tiedSources(problem.inputs.length, ties), observations);
  }

  /** Two paths share a resource where one input feeds cells of theirs that come out together. */
  private pathColouring({ paths }: Trees): Colouring {
    const { trial, costs, scanOutputs, tested, resets } = this.request;
    const { problem, inputs } = trial.model;
    // A reset or a clock meets every flip-flop, and its faults show at an odd number of them too.
    const isControl = (column: Column, input: number): boolean =>
      column.kind === "pulse" ||
      (column.kind === "port" && resets.has(column.port)) ||
      (!tested && this.reached[input].length > MAXIMUM_READERS);
    const isData = inputs.map((column, input) => !isControl(column, input));
    const cones = transposed(this.reached, problem.outputs.length);
    const numbers = new Map<number, number>();
    const numberOf = (key: number): number =>
      numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
    const resourcesOf = paths.map((path) =>
      path.flatMap((cell, time) =>
        cones[this.outputColumn[cell]]
          .filter((input) => isData[input])
          .map((input) => numberOf(time * inputs.length + input)),
      ),
    );
    const leaves = paths.map(([leaf]) => costs.points[leaf]);
    const colouring = new Colouring({
      resourcesOf,
      resourceCount: numbers.size,
      colours: Math.min(scanOutputs, paths.length),
      strict: !tested,
      remoteness: remotenessIn(leaves, scanOutputs),
    });
    const doubtful = doubtfulOutputs(problem);
    paths.forEach((path, index) => {
      if (!tested && path.some((cell) => doubtful[this.outputColumn[cell]]))
        colouring.isolate(index);
    });
    return colouring;
  }

  /** Shares the paths out among XOR trees. With `tied`, every fault of `testable` stays visible. */
  private async compact(
    trees: Trees,
    groups: readonly (readonly number[])[],
    tied: View | undefined,
    testable: Int32Array,
  ): Promise<number[][]> {
    const { paths } = trees;
    const colouring = this.pathColouring(trees);
    const pathsThrough = transposed(paths, this.inputColumn.length);
    const timeOf = pathsThrough.map(([path], cell) => paths[path].indexOf(cell));
    /** The first path through `cell` shows it at a time when none of the `others` is in the way. */
    const expose = (cell: number, others: Iterable<number>): void => {
      for (const other of others) {
        for (const path of timeOf[other] === timeOf[cell] ? pathsThrough[other] : [])
          colouring.keepApart(pathsThrough[cell][0], path);
      }
    };
    // A cell that reaches one XOR tree twice would cancel its own error.
    for (const cell of timeOf.keys()) expose(cell, [cell]);
    const settle = (): number[][] => colouring.settle().filter((members) => members.length > 0);
    if (!tied) return settle();

    const finder = new LossFinder(tied.problem, this.resources, testable);
    const responses = new FaultResponses(tied.problem);
    const simulator = new BlockSimulator(tied.problem);
    const cellAt = new Map(this.outputColumn.map((column, cell) => [column, cell]));
    for (;;) {
      const outputs = settle();
      const compacted = this.viewWith(groups, this.observationsOf(trees, outputs));
      const witnesses = await finder.find(compacted.problem);
      if (witnesses.length === 0) return outputs;
      for (const { target, pattern } of witnesses) {
        responses.load(pattern);
        const failing = responses.failingColumns(target).map((column) => cellAt.get(column) ?? -1);
        if (failing.includes(-1)) continue;
        simulator.load([pattern]);
        const [response] = simulator.responses();
        const unknown = [...cellAt.values()].filter(
          (cell) => response[this.outputColumn[cell]] === X,
        );
        expose(failing[0], failing.concat(unknown));
      }
    }
  }

  private observationsOf({ paths }: Trees, outputs: readonly (readonly number[])[]): Observation[] {
    const compacted = outputs.flatMap((members) =>
      xorObservations(
        members.map((path) =>
          separateObservations(paths[path].map((cell) => this.outputColumn[cell])),
        ),
      ),
    );
    return separateObservations(portColumns(this.request.trial.model)).concat(compacted);
  }
}
