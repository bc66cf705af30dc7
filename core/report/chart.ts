/** Charts for report.html: plots on two axes, and rows of bars on one. */
import { formatNumber } from "./html.js";
import { COLOURS, label, picture, PICTURE_WIDTH, shape, shortened } from "./svg.js";

export interface Axis {
  readonly title: string;
  /** From 0 at one end of the axis to 1 at the other. */
  place(value: number): number;
  readonly ticks: readonly number[];
}

/** In the units of the picture, whose y runs downwards. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface Scales {
  x(value: number): number;
  y(value: number): number;
}

const CHART: Area = { left: 76, top: 30, width: PICTURE_WIDTH - 116, height: 240 };
/** Below a plot's area, for the ticks and the title of its axis. */
const FOOT = 44;
const ROWS = { left: 190, width: PICTURE_WIDTH - 300, height: 22, longestName: 28 };

/** At most `most` steps of 1, 2 or 5 times a power of ten; with `whole`, none below 1. */
function evenTicks(low: number, high: number, most: number, whole: boolean): number[] {
  const least = Math.max((high - low) / most, whole ? 1 : 0);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least)!;
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

/** For counts and percentages. */
export function axisFromZero(title: string, high: number): Axis {
  const end = Math.max(1, high);
  return { title, place: (value) => value / end, ticks: evenTicks(0, end, 8, true) };
}

/** With a margin around the values; logarithmic where they span a factor of 8 or more. */
export function axisAround(title: string, values: readonly number[]): Axis {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const isLogarithmic = low > 0 && high >= 8 * low;
  const warp = (value: number): number => (isLogarithmic ? Math.log10(value) : value);
  const margin = (warp(high) - warp(low)) / 12 || 1;
  const [from, to] = [warp(low) - margin, warp(high) + margin];
  const place = (value: number): number => (warp(value) - from) / (to - from);
  const whole = values.every(Number.isInteger);
  const ticks: number[] = isLogarithmic ? [] : evenTicks(from, to, 6, whole);
  for (let power = Math.floor(from); isLogarithmic && power <= to; power++)
    ticks.push(Number(`1e${power}`), Number(`3e${power}`));
  const isShown = (tick: number): boolean =>
    place(tick) >= 0 && place(tick) <= 1 && (tick >= 0 || low < 0) && !(whole && tick % 1);
  return { title, place, ticks: ticks.filter(isShown) };
}

const tickText = (tick: number): string => (tick % 1 ? `${tick}` : formatNumber(tick));

function gridLine(x1: number, y1: number, x2: number, y2: number): string {
  return shape("line", { x1, y1, x2, y2, stroke: COLOURS.line });
}

function bottomAxis(axis: Axis, { left, top, width, height }: Area): string[] {
  return [
    ...axis.ticks.map((tick) =>
      label(left + width * axis.place(tick), top + height + 17, tickText(tick)),
    ),
    label(left + width / 2, top + height + 36, axis.title),
  ];
}

/** Axes around an area of a picture, and what `draw` puts on them. */
export function plot(
  area: Area,
  across: Axis,
  up: Axis,
  draw: (scales: Scales) => string[],
): string[] {
  const { left, top, width, height } = area;
  const x = (value: number): number => left + width * across.place(value);
  const y = (value: number): number => top + height * (1 - up.place(value));
  return [
    shape("rect", { x: left, y: top, width, height, fill: "none", stroke: COLOURS.line }),
    label(left, top - 10, up.title, "start"),
    ...up.ticks.flatMap((tick) => [
      gridLine(left, y(tick), left + width, y(tick)),
      label(left - 6, y(tick) + 4, tickText(tick), "end"),
    ]),
    ...bottomAxis(across, area),
    ...draw({ x, y }),
  ];
}

/** A picture that is one plot. */
export function chart(
  title: string,
  across: Axis,
  up: Axis,
  draw: (scales: Scales) => string[],
): string {
  return picture(title, CHART.top + CHART.height + FOOT, plot(CHART, across, up, draw));
}

/** Through points in the units of the picture. */
export function polyline(
  points: readonly (readonly number[])[],
  colour: string,
  width = 2,
): string {
  return shape("polyline", {
    points: points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" "),
    fill: "none",
    stroke: colour,
    "stroke-width": width,
  });
}

export interface Bar {
  readonly start: number;
  readonly end: number;
  readonly colour: string;
  /** Shown under the pointer. */
  readonly title: string;
}

export interface BarRow {
  readonly name: string;
  readonly bars: readonly Bar[];
  /** Written after the last bar. */
  readonly note?: string;
}

/** Rows of bars along one axis, with a line down through all of them at each of `dividers`. */
export function barChart(
  title: string,
  axis: Axis,
  rows: readonly BarRow[],
  dividers = axis.ticks,
): string {
  const area = { ...ROWS, top: 0, height: rows.length * ROWS.height };
  const x = (value: number): number => area.left + area.width * axis.place(value);
  const drawn = rows.flatMap(({ name, bars, note }, row) => {
    const top = row * ROWS.height;
    const boxes = bars.map(({ start, end, colour: fill, title: tip }) => {
      const width = Math.max(1, x(end) - x(start));
      return shape("rect", { x: x(start), y: top + 3, width, height: ROWS.height - 6, fill }, tip);
    });
    return [
      label(area.left - 8, top + 15, shortened(name, ROWS.longestName), "end"),
      ...boxes,
      note ? label(x(bars.at(-1)!.end) + 8, top + 15, note, "start") : "",
    ];
  });
  return picture(title, area.height + FOOT, [
    ...dividers.map((value) => gridLine(x(value), 0, x(value), area.height)),
    ...drawn,
    ...bottomAxis(axis, area),
  ]);
}
