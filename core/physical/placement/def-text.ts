/** Reads the few facts that placement needs from DEF text that a layout passes through. */
import type { Point } from "../../math/point.js";
import type { Box, Layout, LayoutSection } from "../../model/layout.js";
import type { SpecialNet } from "./net-changes.js";
import { boxAround, boxAt } from "./site-grid.js";
import { connectionText } from "./spelling.js";

/** Blanks comments and strings, keeping every other character in its place. */
function codeOf(text: string): string {
  return text.replace(/(?<!\S)(?:#.*|"[^"]*")/g, (match) => " ".repeat(match.length));
}

export function sectionCode(layout: Layout, keyword: string): string {
  const sections = layout.sections.filter((section) => section.keyword === keyword);
  return codeOf(sections.map(({ text }) => text ?? "").join("\n"));
}

export function pointsIn(text: string): Point[] {
  return Array.from(text.matchAll(/\(\s*(-?[\d.]+)\s+(-?[\d.]+)\s*\)/g), ([, x, y]) => ({
    x: Number(x),
    y: Number(y),
  }));
}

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

export interface SpecialStatement extends SpecialNet {
  readonly section: LayoutSection;
  /** Where its list of connections lies in the section's text. */
  readonly start: number;
  readonly end: number;
}

export function specialStatements(layout: Layout): SpecialStatement[] {
  const statements: SpecialStatement[] = [];
  for (const section of layout.sections) {
    if (section.keyword !== "SPECIALNETS") continue;
    const code = codeOf(section.text ?? "");
    for (const head of code.matchAll(/;\s*-\s+(\S+)/g)) {
      const start = head.index + head[0].length;
      const connection = /\s*\(\s+(\S+)\s+(\S+)\s+(?:\+\s+SYNTHESIZED\s+)?\)/y;
      const connections: string[] = [];
      let end = (connection.lastIndex = start);
      for (let match; (match = connection.exec(code)); end = connection.lastIndex) {
        connections.push(match[1], match[2]);
      }
      const extra = /\+\s*USE\s+\w+/.exec(code.slice(end, code.indexOf(";", end)))?.[0];
      statements.push({ name: head[1], connections, extra, section, start, end });
    }
  }
  return statements;
}

/** The sections, with the connections of each statement replaced by those of `updated`. */
export function withSpecialConnections(
  sections: readonly LayoutSection[],
  statements: readonly SpecialStatement[],
  updated: readonly SpecialNet[],
): LayoutSection[] {
  return sections.map((section) => {
    const { text = "" } = section;
    const parts: string[] = [];
    let done = 0;
    statements.forEach((statement, index) => {
      const { connections } = updated[index];
      if (statement.section !== section || connections === statement.connections) return;
      parts.push(text.slice(done, statement.start), connectionText(connections));
      done = statement.end;
    });
    return done === 0 ? section : { ...section, text: parts.join("") + text.slice(done) };
  });
}

/** The sections that DEF puts after PINS, and those of them that come after NETS. */
const AFTER_NETS = ["SCANCHAINS", "GROUPS", "BEGINEXT", "END"];
const AFTER_PINS = ["PINPROPERTIES", "BLOCKAGES", "SLOTS", "FILLS", "SPECIALNETS", "NETS"];

/** The sections, with COMPONENTS, PINS and NETS added in their places if the DEF had none. */
export function withModelSections(sections: readonly LayoutSection[]): LayoutSection[] {
  const result = [...sections];
  const ensure = (keyword: string, followers: readonly string[]): void => {
    if (result.some((section) => section.keyword === keyword)) return;
    const next = result.findIndex((section) => followers.includes(section.keyword));
    result.splice(next < 0 ? result.length : next, 0, { keyword });
  };
  ensure("NETS", AFTER_NETS);
  ensure("PINS", [...AFTER_PINS, ...AFTER_NETS]);
  ensure("COMPONENTS", ["PINS", ...AFTER_PINS, ...AFTER_NETS]);
  return result;
}
