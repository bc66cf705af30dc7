/** How every register gets a known value from the generators alone. */
import type { Bit } from "scanloom/sdk/netlist";
import { netsBySource, registerAt, sourcesOf } from "../model/data-path.js";
import type { DataPath } from "../model/data-path.js";
import { GENERATE } from "../model/self-test.js";
import type { SelfTestDesign } from "../model/self-test.js";
import type { Roster } from "./drafts.js";

export interface Initialisation {
  readonly selects: ReadonlyMap<number, Bit>;
  /** Registers that no generator reaches, which must become generators themselves. */
  readonly seeded: readonly number[];
  /** The most registers between a generator and a cell. */
  readonly depth: number;
}

/**
 * Spreads known values from the registers for which `generates` holds. A switch passes the input
 * that is known first. `driven` has, by cell, the nets that a new multiplexer feeds from a generator.
 */
function initialise(
  path: DataPath,
  generates: (register: number) => boolean,
  driven: ReadonlyMap<number, ReadonlySet<number>>,
): Initialisation {
  const { cells } = path;
  const waiters = cells.map(
    (): { cell: number; input: Bit; waiting: number; depth: number }[] => [],
  );
  const depths = new Map<number, number>();
  const selects = new Map<number, Bit>();
  const queue: number[] = [];
  function know(cell: number, input: Bit, depth: number): void {
    if (depths.has(cell)) return;
    depths.set(cell, depth + Number(cells[cell].kind === "register"));
    if (cells[cell].kind === "switch") selects.set(cell, input);
    queue.push(cell);
  }
  cells.forEach((cell, index) => {
    if (cell.kind === "register" && generates(index)) return know(index, 0, 0);
    const inputs =
      cell.kind === "switch"
        ? cell.inputs.map((nets) => netsBySource(path, nets))
        : [sourcesOf(path, cell)];
    inputs.forEach((bySource, input) => {
      const sources = [...bySource].filter(([, nets]) =>
        nets.some((net) => !driven.get(index)?.has(net)),
      );
      const waiter = { cell: index, input: input as Bit, waiting: sources.length, depth: 1 };
      for (const [source] of sources) waiters[source].push(waiter);
      if (sources.length === 0) know(index, waiter.input, 1);
    });
  });
  const seeded: number[] = [];
  let depth = 0;
  for (let next = 0, unknown = 0; ;) {
    for (; next < queue.length; next++) {
      for (const waiter of waiters[queue[next]]) {
        waiter.depth = Math.max(waiter.depth, depths.get(queue[next])!);
        if (--waiter.waiting === 0) know(waiter.cell, waiter.input, waiter.depth);
      }
      depth = Math.max(depth, depths.get(queue[next])!);
    }
    const needsSeed = (cell: number): boolean =>
      cells[cell].kind === "register" &&
      !depths.has(cell) &&
      !registerAt(path, cell).kept &&
      registerAt(path, cell).outputs.length > 0;
    while (unknown < cells.length && !needsSeed(unknown)) unknown++;
    if (unknown === cells.length) return { selects, seeded, depth };
    seeded.push(unknown);
    know(unknown, 0, 0);
  }
}

export function initialisationOf(
  { partition, embeddings }: SelfTestDesign,
  { functions }: Roster,
): Initialisation {
  const driven = new Map<number, Set<number>>();
  for (const { kernel, paths } of embeddings) {
    const { cells, inputs } = partition.kernels[kernel];
    const nets = inputs.flatMap((input, port) => (paths[port].created ? input.nets : []));
    if (nets.length > 0)
      for (const cell of cells) driven.set(cell, new Set([...(driven.get(cell) ?? []), ...nets]));
  }
  return initialise(
    partition.dataPath,
    (cell) => ((functions.get(cell) ?? 0) & GENERATE) !== 0,
    driven,
  );
}
