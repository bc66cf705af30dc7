/** How every register gets a known value from the generators alone. */
import { mostOf } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import { netsBySource, sourcesOf } from "../model/data-path.js";
import { addFunctions } from "../model/roles.js";
import { CLEAR, GENERATE, type SelfTestDesign } from "../model/self-test.js";

/** By cell: the nets that a new multiplexer feeds from a generator. */
function drivenNets({ partition, embeddings }: SelfTestDesign): Map<number, Set<number>> {
  const driven = new Map<number, Set<number>>();
  for (const { kernel, paths } of embeddings) {
    const { cells, inputs } = partition.kernels[kernel];
    const nets = inputs.flatMap((input, port) => (paths[port].created ? input.nets : []));
    if (nets.length > 0)
      for (const cell of cells) driven.set(cell, new Set([...(driven.get(cell) ?? []), ...nets]));
  }
  return driven;
}

/**
 * Spreads known values from the generators, and adds to `functions` that a register which none of
 * them reaches must generate too, or be cleared if its signature serves as patterns. A switch passes the input that is known first. `depth` is the
 * most registers between a generator and a cell.
 */
export function initialise(
  design: SelfTestDesign,
  functions: Map<number, number>,
): { selects: ReadonlyMap<number, Bit>; depth: number } {
  const path = design.partition.dataPath;
  const { cells } = path;
  const driven = drivenNets(design);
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
    if ((functions.get(index) ?? 0) & GENERATE) return know(index, 0, 0);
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
  let next = 0;
  function spread(): void {
    for (; next < queue.length; next++) {
      for (const waiter of waiters[queue[next]]) {
        waiter.depth = Math.max(waiter.depth, depths.get(queue[next])!);
        if (--waiter.waiting === 0) know(waiter.cell, waiter.input, waiter.depth);
      }
    }
  }
  spread();
  const fedBy = design.embeddings.flatMap(({ paths }) => paths.filter(({ fed }) => fed));
  for (const { end } of fedBy) {
    if (depths.has(end)) continue;
    addFunctions(functions, end, CLEAR);
    know(end, 0, 0);
    spread();
  }
  cells.forEach((cell, index) => {
    if (cell.kind !== "register" || depths.has(index) || cell.kept || cell.outputs.length === 0)
      return;
    addFunctions(functions, index, GENERATE);
    know(index, 0, 0);
    spread();
  });
  return { selects, depth: mostOf(queue, (cell) => depths.get(cell)!) };
}
