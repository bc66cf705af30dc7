/** Which registers each method leaves inside its kernels. */
import { DisjointSets } from "scanloom/sdk/math";
import { isAdded, sourcesOf, type DataPath, type PathCell } from "../model/data-path.js";
import type { Method } from "../model/self-test.js";
import { markConcurrent, type CircuitGraph, type Edge } from "./circuit-graph.js";
import { findFamily } from "./cuts.js";

/** Krasniewski and Albicki: the registers before a block that has several inputs. */
function beforeJoins({ cells }: DataPath, sources: readonly number[][]): number[] {
  const blocks = new DisjointSets(cells.length);
  const isLogic = (cell: number): boolean => cells[cell].kind === "logic";
  const gates = [...cells.keys()].filter(isLogic);
  for (const cell of gates)
    for (const source of sources[cell].filter(isLogic)) blocks.join(cell, source);
  const inputs = cells.map(() => new Set<number>());
  for (const cell of gates)
    for (const source of sources[cell]) if (!isLogic(source)) inputs[blocks.find(cell)].add(source);
  return inputs.flatMap((own) => (own.size > 1 ? [...own] : []));
}

/**
 * A cell's outputs are the vertex of its number, and a register's inputs are one more. The graph
 * is split at switches. The first edges are the design's registers, which `registers` lists.
 */
function circuitGraphOf(path: DataPath, method: Method): CircuitGraph & { registers: number[] } {
  const { cells } = path;
  const sources = cells.map((cell) => [...sourcesOf(path, cell).keys()]);
  const isSwitch = (cell: number): boolean => cells[cell].kind === "switch";
  const outside = new Set(method === "ka" ? beforeJoins(path, sources) : []);
  sources.forEach((own, cell) => {
    if (isSwitch(cell)) for (const source of own) outside.add(source);
    if (own.some(isSwitch)) outside.add(cell);
  });
  const registers: number[] = [];
  const edges: Edge[] = [];
  const wires: Edge[] = [];
  const isSource = (cell: PathCell): boolean => cell.kind === "switch" || isAdded(cell);
  const sourceBits = cells.map((cell) =>
    cell.kind !== "logic" && isSource(cell) ? cell.outputs.length : 0,
  );
  cells.forEach((cell, index) => {
    if (isSource(cell)) return;
    let to = index;
    if (cell.kind === "register") {
      const isOutside = cell.duty || (outside.has(index) && !(cell.kept && method === "ka"));
      to = sourceBits.push(0) - 1;
      registers.push(index);
      const choice = isOutside ? "cut" : cell.kept ? "keep" : "free";
      edges.push({ from: to, to: index, bits: cell.width, choice });
    }
    for (const from of sources[index])
      if (cell.kind === "logic" || !isSwitch(from))
        wires.push({ from, to, bits: 0, choice: "keep" });
  });
  const graph = { sourceBits, edges: edges.concat(wires) };
  return { sourceBits, edges: markConcurrent(graph), registers };
}

/** Up to `count` equally good choices; none if the kept registers allow no balanced kernels. */
export function innerRegisters(
  path: DataPath,
  method: Method,
  maxWidth: number,
  count: number,
): { cells: ReadonlySet<number>; optimal: boolean }[] {
  if (method.endsWith("bilbo")) return [{ cells: new Set(), optimal: true }];
  const graph = circuitGraphOf(path, method);
  return findFamily(graph, maxWidth, count).map(({ cuts, optimal }) => {
    const cells = new Set(graph.registers);
    for (const edge of cuts) cells.delete(graph.registers[edge]);
    return { cells, optimal };
  });
}
