import type { DensityGrid, RoutingLayer } from "scanloom/sdk/layout";
import type { Point } from "scanloom/sdk/math";
import { colourOf, type ReportSection } from "scanloom/sdk/report";
import type { Measurement } from "./measure.js";

const PANEL = 1000;
const GAP = 40;
const CAPTION = 50;
const SHADES = 10;

/** Maps microns to a panel, whose y runs downwards. */
class Panel {
  readonly scale: number;
  readonly width: number;
  readonly height: number;

  constructor(private readonly area: DensityGrid["area"]) {
    this.scale = PANEL / Math.max(area.right - area.left, area.top - area.bottom, 1e-3);
    this.width = Math.round((area.right - area.left) * this.scale);
    this.height = Math.round((area.top - area.bottom) * this.scale);
  }

  at({ x, y }: Point): string {
    const { area, scale } = this;
    return `${Math.round((x - area.left) * scale)} ${Math.round((area.top - y) * scale)}`;
  }

  sideBySide(title: string, captions: readonly string[], contents: readonly string[]): string {
    const { width, height } = this;
    const panels = contents.map(
      (content, index) =>
        `<g transform="translate(${index * (PANEL + GAP)} ${CAPTION})">` +
        `<text y="-14" font-size="32" fill="currentColor">${captions[index]}</text>` +
        `<svg width="${width}" height="${height}">${content}</svg>` +
        `<rect width="${width}" height="${height}" fill="none" stroke="gray" stroke-width="2"/></g>`,
    );
    const box = `0 0 ${2 * PANEL + GAP} ${height + CAPTION + 2}`;
    return `<svg viewBox="${box}" role="img" aria-label="${title}">${panels.join("")}</svg>`;
  }
}

function chainLines(panel: Panel, { paths }: Measurement): string {
  const lines = paths.map(
    (path, chain) =>
      `<polyline stroke="${colourOf(chain)}" points="${path.map((point) => panel.at(point)).join(" ")}"/>`,
  );
  return `<g fill="none" stroke-width="2" stroke-linejoin="round">${lines.join("")}</g>`;
}

/** One path for each shade, which is far smaller than a rectangle for each tile. */
function heatMap(panel: Panel, grid: DensityGrid, tiles: Float64Array, peak: number): string {
  const { area, columns, tileUm } = grid;
  const side = Math.ceil(tileUm * panel.scale);
  const shades = Array.from({ length: SHADES + 1 }, () => "");
  tiles.forEach((usage, tile) => {
    const x = area.left + (tile % columns) * tileUm;
    const y = area.bottom + (Math.floor(tile / columns) + 1) * tileUm;
    const shade = Math.max(0, Math.round((SHADES * usage) / (peak || 1)));
    shades[shade] += `M${panel.at({ x, y })}h${side}v${side}h-${side}z`;
  });
  const paths = shades.map((outline, shade) =>
    shade > 0 && outline ? `<path fill="#d7301f" opacity="${shade / SHADES}" d="${outline}"/>` : "",
  );
  return paths.join("");
}

/** The chains and the congestion, before and after. `firstCaption` says what "before" is. */
export function reportSections(
  before: Measurement,
  after: Measurement,
  firstCaption: string,
  layers?: readonly RoutingLayer[],
): ReportSection[] {
  const panel = new Panel(after.density.area);
  const captions = [firstCaption, "As ordered"];
  const both = [before, after];
  const usages = both.map(({ density }) => density.usage(layers));
  const peaks = usages.map(({ tiles }) => tiles.reduce((most, usage) => Math.max(most, usage), 0));
  const peak = Math.max(...peaks);
  const [factor, unit] = usages[0].ofTracks ? [100, "% of tracks"] : [1, "wires per µm"];
  const maps = usages.map(({ tiles }) => heatMap(panel, after.density, tiles, peak));
  const drawings = both.map((each) => chainLines(panel, each));
  return [
    {
      title: "Chain order",
      text: "Measured on the placement as it was before any cell moved to make room.",
      svg: panel.sideBySide("The chains", captions, drawings),
      table: {
        columns: ["Order", "Origin to origin (µm)", "Added wire (µm)", `Fullest tile (${unit})`],
        rows: both.map(({ chainWireUm, addedWireUm }, index) => [
          captions[index],
          Math.round(chainWireUm),
          Math.round(addedWireUm),
          Number((factor * peaks[index]).toFixed(1)),
        ]),
      },
    },
    {
      title: "Congestion",
      text: `Signal and scan wires in each tile's fuller direction; the darkest shade is ${(factor * peak).toFixed(1)} ${unit}. Nets without a route in the DEF are estimated.`,
      svg: panel.sideBySide("Congestion", captions, maps),
    },
  ];
}
