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

/** Where an entry names the component that it belongs to. */
const OWNERS: Record<string, RegExp | undefined> = {
  BLOCKAGES: /\+\s*COMPONENT\s+(\S+)/,
  PINPROPERTIES: /^-\s+(\S+)/,
};

/** An entry of a section. A `;` in a name ends none. */
const ENTRY = /(?<!\S)-\s[^]*?\s;(?!\S)/g;

/** Where a section speaks of these components: a member of a group, or a whole entry. */
function mentionsIn(keyword: string, code: string, names: ReadonlySet<string>): RegExpExecArray[] {
  if (keyword !== "GROUPS") {
    const entries = [...code.matchAll(ENTRY)];
    return entries.filter(([entry]) => names.has(OWNERS[keyword]!.exec(entry)?.[1] ?? ""));
  }
  let place = -Infinity;
  return [...code.matchAll(/\S+/g)].filter(([word]) => {
    // The members follow the group's own name, up to the first clause.
    place = word === "-" ? 0 : word === "+" || word === ";" ? -Infinity : place + 1;
    return place > 1 && names.has(word);
  });
}

/** The sections without the group members, blockages and pin properties of removed components. */
export function withoutComponents(layout: Layout, names: ReadonlySet<string>): LayoutSection[] {
  return layout.sections.map((section) => {
    const { keyword, text = "" } = section;
    if (names.size === 0 || (keyword !== "GROUPS" && !OWNERS[keyword])) return section;
    const code = sectionCode({ ...layout, sections: [section] }, keyword);
    const mentions = mentionsIn(keyword, code, names);
    let [kept, done] = ["", 0];
    for (const { 0: mention, index } of mentions) {
      kept += text.slice(done, index).replace(/ $/, "");
      done = index + mention.length;
    }
    kept += text.slice(done);
    if (keyword !== "GROUPS")
      kept = kept.replace(
        new RegExp(`(?<=^\\s*${keyword}\\s+)\\d+`, "im"),
        (count) => `${Number(count) - mentions.length}`,
      );
    return { ...section, text: kept };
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
