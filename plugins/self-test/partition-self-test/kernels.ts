/** From the registers that stay inside kernels to the kernels, with their ports and cones. */
import { DisjointSets } from "scanloom/sdk/math";
import { sourcesOf, type DataPath } from "../model/data-path.js";
import { wholeCone, type Cone, type KernelPort, type TestKernel } from "../model/self-test.js";

/** With more outputs times cells than this, a kernel is taken for one cone. */
const MAXIMUM_CONE_WORK = 2_000_000;

interface Exit {
  readonly cell: number;
  readonly reader: number;
  readonly nets: readonly number[];
}

export class KernelFinder {
  private readonly sources: Map<number, number[]>[];

  constructor(
    private readonly path: DataPath,
    private readonly inner: ReadonlySet<number>,
  ) {
    // A register that only generates never loads in test mode, so nothing is seen through it.
    this.sources = path.cells.map((cell) =>
      cell.kind === "register" && cell.duty === "generate" ? new Map() : sourcesOf(path, cell),
    );
  }

  /**
   * With `wires`, the wires between two test registers are a kernel too. With `byCone`, each cone
   * is a kernel of its own.
   */
  kernels({ wires, byCone }: { wires: boolean; byCone: boolean }): TestKernel[] {
    const sets = new DisjointSets(this.path.cells.length);
    this.sources.forEach((own, cell) => {
      for (const source of own.keys())
        if (this.isInside(cell) && this.isInside(source)) sets.join(cell, source);
    });
    const exitsOf = this.sources.map((): Exit[] => []);
    const bare: TestKernel[] = [];
    this.sources.forEach((own, reader) => {
      if (this.isInside(reader)) return;
      for (const [cell, nets] of own) {
        const exit = { cell, reader, nets };
        if (this.isInside(cell)) exitsOf[sets.find(cell)].push(exit);
        else if (wires) bare.push(this.wiresAt(exit));
      }
    });
    const groups = exitsOf.filter((own) => own.length > 0).map(distinctExits);
    const kernels = (byCone ? groups.flat().map((exit) => [exit]) : groups).map((own) =>
      this.kernelOf(own),
    );
    const hasLogic = ({ cells }: TestKernel): boolean =>
      cells.some((cell) => !this.inner.has(cell));
    return [
      ...kernels.filter((kernel) => kernel.inputs.length > 0 && (wires || hasLogic(kernel))),
      ...bare,
    ];
  }

  private wiresAt(exit: Exit): TestKernel {
    const name = this.nameOf([exit]);
    const ports = [{ nets: exit.nets, level: 0 }];
    const cones = [wholeCone(ports)];
    return { name, cells: [], inputs: ports, outputs: ports, cones, levelled: true };
  }

  private isInside(cell: number): boolean {
    return this.path.cells[cell].kind === "logic" || this.inner.has(cell);
  }

  private delayOf(cell: number): number {
    return Number(this.inner.has(cell));
  }

  /** A kernel is known by the first register that it reaches. */
  private nameOf(exits: readonly Exit[]): string {
    const { cells } = this.path;
    const exit = exits.find(({ reader }) => cells[reader].kind === "register");
    const more = exits.length > 1 ? ` and ${exits.length - 1} more` : "";
    return exit ? `to ${cells[exit.reader].name}${more}` : cells[exits[0].cell].name;
  }

  /** For the cells that reach these exits and the sources that feed them: the registers on the way. */
  private depthsBehind(exits: readonly Exit[]): Map<number, number> {
    const depths = new Map(exits.map(({ cell }) => [cell, 0]));
    for (const [cell, depth] of depths) {
      if (!this.isInside(cell)) continue;
      for (const source of this.sources[cell].keys())
        if (!depths.has(source)) depths.set(source, depth + this.delayOf(cell));
    }
    return depths;
  }

  private kernelOf(exits: readonly Exit[]): TestKernel {
    const reached = [...this.depthsBehind(exits).keys()].sort((a, b) => a - b);
    const cells = reached.filter((cell) => this.isInside(cell));
    const feeders = reached.filter((cell) => !this.isInside(cell));
    const netsFrom = new Map(feeders.map((cell) => [cell, new Set<number>()]));
    // By cell: its neighbours, and how much later than its own their outputs carry a pattern.
    const offsets = new Map(reached.map((cell): [number, [number, number][]] => [cell, []]));
    for (const cell of cells) {
      for (const [source, nets] of this.sources[cell]) {
        for (const net of nets) netsFrom.get(source)?.add(net);
        offsets.get(cell)!.push([source, -this.delayOf(cell)]);
        offsets.get(source)!.push([cell, this.delayOf(cell)]);
      }
    }
    const levels = new Map([[exits[0].cell, 0]]);
    let levelled = true;
    for (const [cell, level] of levels) {
      for (const [other, offset] of offsets.get(cell)!) {
        if (!levels.has(other)) levels.set(other, level + offset);
        levelled &&= levels.get(other) === level + offset;
      }
    }
    const portAt = (cell: number, nets: Iterable<number>): KernelPort => ({
      nets: [...nets],
      level: levels.get(cell) ?? 0,
    });
    const inputs = feeders.map((cell) => portAt(cell, netsFrom.get(cell)!));
    const portOf = new Map(feeders.map((cell, port) => [cell, port]));
    const coneOf = (exit: Exit): Cone =>
      new Map(
        [...this.depthsBehind([exit])].flatMap(([cell, depth]) =>
          portOf.has(cell) ? [[portOf.get(cell)!, depth]] : [],
        ),
      );
    const cones =
      exits.length * reached.length <= MAXIMUM_CONE_WORK ? exits.map(coneOf) : [wholeCone(inputs)];
    const outputs = exits.map(({ cell, nets }) => portAt(cell, nets));
    return { name: this.nameOf(exits), cells, inputs, outputs, cones, levelled };
  }
}

/** A net that leaves for several cells has to be seen only once. */
function distinctExits(exits: readonly Exit[]): Exit[] {
  const seen = new Set<number>();
  return exits
    .toSorted((a, b) => b.nets.length - a.nets.length)
    .filter(({ nets }) => {
      const before = seen.size;
      for (const net of nets) seen.add(net);
      return seen.size > before;
    });
}
