/** Edits the sections of a DEF that a layout passes through as text. */
import { sectionCode, type Layout, type LayoutSection } from "scanloom/sdk/layout";
import type { SpecialNet } from "../placement/net-changes.js";
import { connectionText } from "../placement/spelling.js";

interface SpecialStatement extends SpecialNet {
  readonly section: LayoutSection;
  /** Where its list of connections lies in the section's text. */
  readonly start: number;
  readonly end: number;
}

export function specialStatements(layout: Layout): SpecialStatement[] {
  const statements: SpecialStatement[] = [];
  for (const section of layout.sections) {
    if (section.keyword !== "SPECIALNETS") continue;
    const code = sectionCode({ ...layout, sections: [section] }, section.keyword);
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
