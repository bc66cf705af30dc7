/** Reads the few facts that placement needs from DEF text that a layout passes through. */
import type { Point } from "../../math/point.js";
import type { Box, Layout } from "../../model/layout.js";
import { boxAround, boxAt } from "./site-grid.js";

/** Blanks comments and strings, keeping every other character in its place. */
function codeOf(text: string): string {
  return text.replace(/(?<!\S)(?:#.*|"[^"]*")/g, (match) => " ".repeat(match.length));
}

/** The text, without comments, of the DEF's sections of one kind. */
export function sectionCode(layout: Layout, keyword: string): string {
  const sections = layout.sections.filter((section) => section.keyword === keyword);
  return codeOf(sections.map(({ text }) => text ?? "").join("\n"));
}

/** The points that a piece of DEF writes as `( x y )`. */
export function pointsIn(text: string): Point[] {
  return Array.from(text.matchAll(/\(\s*(-?[\d.]+)\s+(-?[\d.]+)\s*\)/g), ([, x, y]) => ({
    x: Number(x),
    y: Number(y),
  }));
}

/** The smallest box around the points, if there are any. */
export function boxOfPoints(points: readonly Point[]): Box | undefined {
  return boxAround(points.map(({ x, y }) => boxAt(x, y, 0, 0)));
}

/** The hard placement blockages. A polygon counts as the box around it. */
export function placementBlockages(layout: Layout): Box[] {
  return sectionCode(layout, "BLOCKAGES")
    .split(";")
    .filter((text) => /^\s*-\s+PLACEMENT\b/.test(text) && !/\+\s*(SOFT|PARTIAL)\b/.test(text))
    .flatMap((text) => text.split(/\b(?:RECT|POLYGON)\b/).slice(1))
    .flatMap((shape) => boxOfPoints(pointsIn(shape)) ?? []);
}

/** A component's box, grown by the hard halo among its clauses. */
export function withHalo(box: Box, clauses: string | undefined): Box {
  const halo = clauses && /\+\s*HALO\s+(\d+)\s+(\d+)\s+(\d+)\s+(\d+)/.exec(clauses);
  if (!halo) return box;
  const [left, bottom, right, top] = halo.slice(1).map(Number);
  return {
    left: box.left - left,
    bottom: box.bottom - bottom,
    right: box.right + right,
    top: box.top + top,
  };
}
