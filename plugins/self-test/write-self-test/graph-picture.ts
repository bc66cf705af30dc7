/** The register graph in rows from the inputs down, with each register's role and each kernel's colour. */
import { strongComponents, sumOf } from "scanloom/sdk/math";
import { colourOf, COLOURS, label, picture, PICTURE_WIDTH, shape } from "scanloom/sdk/report";
import { isAdded, sourcesOf } from "../model/data-path.js";
import { roleOf } from "../model/roles.js";
import type { SelfTestPlan } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";

export const MAXIMUM_DRAWN_CELLS = 300;
const BOX = { width: 84, height: 20 };
const LONGEST_NAME = 12;
const PITCH = { across: 92, down: 48 };
const ROLE_COLOURS = { tpg: "#bfe3c0", sa: "#ffd9a8", bilbo: "#f6f0a0", cbilbo: "#f5b5b5" };

/** By cell: below all its sources from outside its loop; inside a loop, as near the top as can be. */
function rowsOf(sources: readonly (readonly number[])[]): number[] {
  const rows = sources.map(() => -1);
  for (const members of strongComponents(sources).reverse()) {
    const below = (cell: number): number =>
      1 + Math.max(-1, ...sources[cell].map((source) => rows[source]));
    for (let left = members; left.length > 0; left = left.filter((cell) => rows[cell] < 0)) {
      const fed = left.filter((cell) => below(cell) > 0);
      const row = fed.length > 0 ? Math.min(...fed.map(below)) : 0;
      const next = fed.length > 0 ? fed.filter((cell) => below(cell) === row) : [left[0]];
      for (const cell of next) rows[cell] = row;
    }
  }
  return rows;
}

export function graphPicture({ dataPath, functions, design }: SelfTestPlan): string {
  const { cells } = dataPath;
  const sources = cells.map((cell) => [...sourcesOf(dataPath, cell).keys()]);
  const rowOf = rowsOf(sources);
  const rows = Array.from({ length: Math.max(...rowOf) + 1 }, (_, row) =>
    indexesWhere(rowOf, (own) => own === row),
  );
  const width = Math.max(PICTURE_WIDTH, ...rows.map((row) => row.length * PITCH.across));
  const x = cells.map(() => width / 2);
  const pull = (cell: number): number =>
    sumOf(sources[cell], (source) => x[source] / sources[cell].length);
  for (const row of rows)
    row
      .sort((a, b) => pull(a) - pull(b))
      .forEach((cell, at) => (x[cell] = ((at + 0.5) * width) / row.length));
  const y = rowOf.map((row) => (row + 1) * PITCH.down);
  const { kernels } = design.partition;
  const kernelOf = new Map(
    kernels.flatMap((kernel, index) => kernel.cells.map((cell) => [cell, index] as const)),
  );
  const links = sources.flatMap((own, cell) =>
    own.map((source) => {
      const [from, to] = [y[source] + BOX.height, y[cell]];
      const d = `M${x[source].toFixed(0)} ${from}C${x[source].toFixed(0)} ${from + 18} ${x[cell].toFixed(0)} ${to - 18} ${x[cell].toFixed(0)} ${to}`;
      return shape("path", { d, fill: "none", stroke: to > from ? COLOURS.muted : "#d3b8e0" });
    }),
  );
  const boxes = cells.flatMap((cell, index) => {
    const role = roleOf(functions.get(index));
    const kernel = kernelOf.get(index);
    const isRegister = cell.kind === "register";
    const style = {
      fill: role ? ROLE_COLOURS[role] : kernel === undefined ? COLOURS.wash : colourOf(kernel, 88),
      stroke: kernel === undefined ? COLOURS.soft : colourOf(kernel),
      "stroke-dasharray": isAdded(cell) ? "3 2" : "none",
      rx: isRegister ? 0 : cell.kind === "switch" ? 4 : 10,
    };
    const title = [
      cell.name,
      isRegister ? `${cell.width} bits` : `${cell.instances.length} cells`,
      role?.toUpperCase() ?? [],
      kernel === undefined ? [] : `kernel ${kernels[kernel].name}`,
    ];
    const box = { x: x[index] - BOX.width / 2, y: y[index], ...BOX, ...style };
    const name =
      cell.name.length > LONGEST_NAME ? `…${cell.name.slice(1 - LONGEST_NAME)}` : cell.name;
    return [shape("rect", box, title.flat().join(", ")), label(x[index], y[index] + 14, name)];
  });
  const legend = Object.entries(ROLE_COLOURS).flatMap(([role, fill], at) => [
    shape("rect", { x: at * PITCH.across + 1, y: 4, ...BOX, fill, stroke: COLOURS.soft }),
    label(at * PITCH.across + BOX.width / 2, 18, role.toUpperCase()),
  ]);
  const height = (rows.length + 1) * PITCH.down;
  return picture("The register graph", height, [...links, ...boxes, ...legend], width);
}
