/** The pieces of a report. Every function here escapes the text that it is given. */
import { STYLE } from "./page-style.js";

/** Longer tables are cut, so that the page stays quick; the other output files hold every row. */
const MAXIMUM_ROWS = 2000;
const SCROLLING_ROWS = 14;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** With commas and up to three decimals. `Intl` would take longer to load than the page to write. */
export function formatNumber(value: number): string {
  const [whole, ...decimals] = String(Number(value.toFixed(3))).split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...decimals].join(".");
}

/** Rounded down, so that 100% means that nothing is missing. */
export function formatPercent(percent: number): string {
  return `${(Math.floor(percent * 100 + 1e-6) / 100).toFixed(2)}%`;
}

/** A table entry that is drawn as a bar. */
export interface Share {
  readonly percent: number;
}

/** A table entry that leads to a file beside the page. */
export interface FileLink {
  readonly text: string;
  readonly path: string;
}

export type Entry = string | number | Share | FileLink;

function entryHtml(entry: Entry): string {
  if (typeof entry === "number") return `<td class="number">${formatNumber(entry)}</td>`;
  if (typeof entry === "string") return `<td>${escapeHtml(entry)}</td>`;
  if ("path" in entry)
    return `<td><a href="./${escapeHtml(encodeURI(entry.path))}">${escapeHtml(entry.text)}</a></td>`;
  const bar = `<span class="bar"><i style="width:${Number(entry.percent).toFixed(1)}%"></i></span>`;
  return `<td class="number">${formatPercent(entry.percent)}${bar}</td>`;
}

/** Plain text as HTML. */
export function paragraph(text: string): string {
  return `<p>${escapeHtml(text)}</p>\n`;
}

/** An HTML table; empty if there are no rows. */
export function table(columns: readonly string[], rows: readonly (readonly Entry[])[]): string {
  if (rows.length === 0) return "";
  const head = columns.map((column, index) => {
    const first = rows[0][index];
    const isText = typeof first === "string" || (typeof first === "object" && "path" in first);
    return `<th${isText ? "" : ' class="number"'}>${escapeHtml(column)}</th>`;
  });
  const body = rows
    .slice(0, MAXIMUM_ROWS)
    .map((row) => `<tr>${row.map(entryHtml).join("")}</tr>\n`);
  const cut = `The first ${formatNumber(MAXIMUM_ROWS)} of ${formatNumber(rows.length)} rows are shown.`;
  return (
    `<div class="table${rows.length > SCROLLING_ROWS ? " long" : ""}"><table>\n` +
    `<thead><tr>${head.join("")}</tr></thead>\n<tbody>${body.join("")}</tbody></table></div>\n` +
    (rows.length > MAXIMUM_ROWS ? paragraph(cut) : "")
  );
}

/** HTML that shows only once its title is clicked. */
export function folded(title: string, html: string): string {
  return html && `<details><summary>${escapeHtml(title)}</summary>\n${html}</details>\n`;
}

/** A page that loads nothing. Each section is a title with its HTML. */
export function* page(
  title: string,
  subtitle: string,
  sections: readonly (readonly [string, string])[],
): Generator<string> {
  const links = sections.map(
    ([name], index) => `<a href="#section-${index}">${escapeHtml(name)}</a>`,
  );
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<title>${escapeHtml(title)}: test report</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${escapeHtml(title)}</h1>${paragraph(subtitle)}</header>
<nav><div>${links.join("")}</div></nav>
<main>
`;
  for (const [index, [name, html]] of sections.entries()) {
    yield `<section id="section-${index}"><h2>${escapeHtml(name)}</h2>\n${html}</section>\n`;
  }
  yield "</main>\n</body>\n</html>\n";
}
