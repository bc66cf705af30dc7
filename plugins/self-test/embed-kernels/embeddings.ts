/** The ways to give every port of a kernel a path (Lin, section 6.3). */
import { addToGroup } from "scanloom/sdk/math";
import { cellsOnPath, conflictOf, type Need } from "../design/conflicts.js";
import { addRegister, registerAt, type PathCell } from "../model/data-path.js";
import { addFunctions } from "../model/roles.js";
import { COMPRESS, CONCURRENT, GENERATE, HOLD } from "../model/self-test.js";
import type { Embedding, IPath, Method, Partition } from "../model/self-test.js";
import { countUses, createdPath, PathFinder, prunePaths, type Port } from "./paths.js";
import { timePaths } from "./timing.js";

/** Combinations of paths tried for one kernel; each port gets an equal share of its shortest. */
const MAXIMUM_COMBINATIONS = 2000;

export type Routing = Omit<Embedding, "strategy" | "generator" | "patterns">;

function fitTogether(path: IPath, other: IPath, need: Need): boolean {
  // A new multiplexer stays switched for the whole test, so its receiver can take nothing else.
  const bothReceive = path.direction === "receive" && other.direction === "receive";
  if (bothReceive && path.end === other.end && (path.created || other.created)) return false;
  const conflict = conflictOf(path, other, need);
  return conflict === "none" || conflict === "soft";
}

const asConcurrent = (path: IPath): IPath =>
  path.direction === "receive" && !path.feeds ? { ...path, concurrent: true } : path;

const asFeeding = (path: IPath): IPath =>
  path.direction === "receive" ? { ...path, feeds: true } : path;

/** What a method lets its receivers do beside compressing. */
const RECEIVERS: Partial<Record<Method, (path: IPath) => IPath>> = {
  cbilbo: asConcurrent,
  combilbo: asFeeding,
};

export class Embedder {
  /** The data path's, and then the registers that are added where no path can serve. */
  readonly cells: PathCell[];
  /** No limit has kept a path, or a combination of them, from being tried so far. */
  isComplete: boolean;
  private readonly finder: PathFinder;
  /** By kernel and port, inputs first. */
  private readonly choices: { port: Port; paths: IPath[] }[][];

  constructor(
    private readonly partition: Partition,
    private readonly maxLatency: number,
    prune = true,
  ) {
    const { dataPath, kernels, method } = partition;
    this.cells = [...dataPath.cells];
    this.finder = new PathFinder(partition);
    const found = kernels.map(({ inputs, outputs }, kernel) =>
      [
        ...inputs.map((_, port): Port => ({ direction: "drive", kernel, port })),
        ...outputs.map((_, port): Port => ({ direction: "receive", kernel, port })),
      ].map((port) => ({ port, paths: this.finder.find(port) })),
    );
    this.isComplete = !this.finder.wasCutShort;
    const uses = countUses(found.flat().flatMap(({ paths }) => paths));
    this.choices = found.map((ports) =>
      ports.map(({ port, paths: all }) => {
        const kept = prune ? prunePaths(dataPath, all, uses) : all;
        const paths = all.length > 0 ? kept : this.finder.create(port, uses);
        return { port, paths: paths.map((path) => RECEIVERS[method]?.(path) ?? path) };
      }),
    );
  }

  /** Never empty: a kernel that needs them gets a CBILBO or, failing that, registers of its own. */
  routings(kernel: number): Routing[] {
    for (const variant of [(path: IPath): IPath => path, asConcurrent]) {
      const choices = this.choices[kernel].map(({ paths }) => paths.map(variant));
      const routings = this.enumerate(kernel, choices);
      if (routings.length > 0) return routings;
    }
    return [this.settle(kernel)];
  }

  private route(kernel: number, given: readonly IPath[]): Routing | undefined {
    const { inputs, outputs, levelled } = this.partition.kernels[kernel];
    const levels = [...inputs, ...outputs].map(({ level }) => level);
    const canHold = (cell: number): boolean => !registerAt(this, cell).kept;
    const timing = timePaths(given, levels, levelled ? this.maxLatency : 1, canHold);
    if (!timing) return undefined;
    const drivers = new Set(given.slice(0, inputs.length).map(({ end }) => end));
    const isNeeded = ({ end }: IPath): boolean =>
      drivers.has(end) || this.partition.method === "cbilbo";
    const paths = given.map((path) =>
      path.concurrent && !isNeeded(path) ? { ...path, concurrent: false } : path,
    );
    const functions = new Map<number, number>();
    for (const { direction, end, concurrent, registers } of paths) {
      const receiving = COMPRESS | (concurrent ? CONCURRENT : 0);
      addFunctions(functions, end, direction === "drive" ? GENERATE : receiving);
      for (const cell of registers)
        if (timing.settings.get(cell)!.includes(1)) addFunctions(functions, cell, HOLD);
    }
    return { kernel, paths, functions, ...timing };
  }

  /** Two ports on one generator would see the same bits, so only `settle` allows that. */
  private enumerate(kernel: number, choices: readonly IPath[][]): Routing[] {
    const share = Math.floor(MAXIMUM_COMBINATIONS ** (1 / choices.length));
    if (choices.some(({ length }) => length > share)) this.isComplete = false;
    if (share < 2) return [];
    let partial: IPath[][] = [[]];
    for (const paths of choices) {
      partial = partial.flatMap((chosen) =>
        paths
          .slice(0, share)
          .filter((path) => chosen.every((other) => fitTogether(path, other, "exhaustive")))
          .map((path) => [...chosen, path]),
      );
    }
    return partial.flatMap((paths) => this.route(kernel, paths) ?? []);
  }

  /** Gives each port the first path that fits those before it, at one pattern a clock. */
  private settle(kernel: number): Routing {
    const users = new Map<number, IPath[]>();
    const selects = new Map<number, number | undefined>();
    const fits = (path: IPath, need: Need): boolean =>
      path.hops.every(({ cell, input }) => (selects.get(cell) ?? input) === input) &&
      cellsOnPath(path).every((cell) =>
        (users.get(cell) ?? []).every((other) => fitTogether(path, other, need)),
      );
    const chosen = this.choices[kernel].map(({ port, paths }) => {
      const path =
        paths.find((each) => fits(each, "exhaustive")) ??
        paths.map(asConcurrent).find((each) => fits(each, "functional")) ??
        this.ownRegister(port);
      for (const { cell, input } of path.hops) selects.set(cell, input);
      for (const cell of cellsOnPath(path)) addToGroup(users, cell, path);
      return path;
    });
    return this.route(kernel, chosen)!;
  }

  private ownRegister(port: Port): IPath {
    const nets = this.finder.netsOf(port);
    const drives = port.direction === "drive";
    const name = `${drives ? "generator" : "analyser"}_${port.kernel}_${port.port}`;
    const end = addRegister(this.cells, { name, width: nets.length, inputs: drives ? [] : nets });
    return { ...createdPath(port, end, nets.length), created: drives };
  }
}
