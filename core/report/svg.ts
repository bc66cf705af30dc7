/** Pieces of the pictures in report.html. */
import { escapeHtml } from "./html.js";

/** The width of a picture, in its own units. */
export const PICTURE_WIDTH = 1000;
/** Those of the page's style, and an orange for what stands out. */
export const COLOURS = {
  accent: "#2563b8",
  highlight: "#d9480f",
  soft: "#5b6676",
  muted: "#9aa5b4",
  line: "#dde2e9",
  wash: "#f4f6f9",
};

function escaped(value: string | number): string {
  return typeof value === "number" ? String(Number(value.toFixed(1))) : escapeHtml(value);
}

/** `title` is shown under the pointer. */
export function shape(
  name: string,
  attributes: Readonly<Record<string, string | number>>,
  title?: string,
): string {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(value)}"`);
  return `<${name}${written.join("")}>${title ? `<title>${escaped(title)}</title>` : ""}</${name}>`;
}

/** An SVG text. */
export function label(
  x: number,
  y: number,
  text: string,
  anchor: "start" | "middle" | "end" = "middle",
): string {
  return `<text x="${escaped(x)}" y="${escaped(y)}" text-anchor="${anchor}">${escaped(text)}</text>`;
}

/** An SVG picture of some shapes, for a report section. */
export function picture(
  title: string,
  height: number,
  parts: readonly string[],
  width = PICTURE_WIDTH,
): string {
  const size = `viewBox="0 0 ${width} ${height}" width="${width}" height="${height}"`;
  return `<svg class="curve" ${size} role="img" aria-label="${escaped(title)}">${parts.join("")}</svg>\n`;
}

/** Of a chain, kernel or session. Steps of the golden angle keep any number of neighbours apart. */
export function colourOf(index: number, lightness = 48): string {
  return `hsl(${Math.round((212 + index * 137.508) % 360)} 64% ${lightness}%)`;
}

export function shortened(name: string, length: number): string {
  return name.length > length ? `…${name.slice(1 - length)}` : name;
}
