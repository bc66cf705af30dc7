import {
  colourOf,
  label,
  picture,
  PICTURE_WIDTH,
  shape,
  shortened,
} from "../../../core/formats/svg.js";
import type { SelfTestDesign, SelfTestPlan } from "../../../core/model/self-test.js";
import type { Curve } from "./coverage.js";

const PLOT = { left: 70, right: PICTURE_WIDTH - 40, top: 14, bottom: 254 };
const ROW_HEIGHT = 20;
const LABEL_WIDTH = 190;
const MOST_ROWS = 80;
const GRID = "#dde2e9";

type Range = readonly [low: number, high: number];

function ticksOf([low, high]: Range): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = [1, 2, 5, 10]
    .map((factor) => factor * decade)
    .find((each) => (high - low) / each <= 8)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) =>
    Number(((first + at) * step).toPrecision(6)),
  );
}

/** Axes, and what `draw` makes with their two scales. */
function plot(
  title: string,
  [across, up]: readonly [Range, Range],
  draw: (x: (value: number) => number, y: (value: number) => number) => string[],
): string {
  const x = (value: number): number =>
    PLOT.left + ((value - across[0]) / (across[1] - across[0])) * (PLOT.right - PLOT.left);
  const y = (value: number): number =>
    PLOT.bottom - ((value - up[0]) / (up[1] - up[0])) * (PLOT.bottom - PLOT.top);
  const axes = [
    ...ticksOf(up).flatMap((tick) => [
      shape("line", { x1: PLOT.left, x2: PLOT.right, y1: y(tick), y2: y(tick), stroke: GRID }),
      label(PLOT.left - 8, y(tick) + 4, `${tick}`, "end"),
    ]),
    ...ticksOf(across).map((tick) => label(x(tick), PLOT.bottom + 18, `${tick}`)),
    label((PLOT.left + PLOT.right) / 2, PLOT.bottom + 38, title),
  ];
  return picture(title, PLOT.bottom + 44, [...axes, ...draw(x, y)]);
}

export function frontChart(front: readonly SelfTestDesign[], chosen: SelfTestDesign): string {
  const around = (values: readonly number[]): Range => [
    0.95 * Math.min(...values),
    1.05 * Math.max(...values) + 1,
  ];
  const ranges = [
    around(front.map(({ attributes }) => attributes.area)),
    around(front.map(({ attributes }) => attributes.time)),
  ] as const;
  return plot("Test time in clocks against area", ranges, (x, y) =>
    front.flatMap((design, index) => {
      const [cx, cy] = [x(design.attributes.area), y(design.attributes.time)];
      const fill = design === chosen ? "#d9480f" : "var(--accent)";
      return [
        shape("circle", { cx, cy, r: design === chosen ? 6 : 4, fill }, `design ${index + 1}`),
        label(cx, cy - 9, `${index + 1}`),
      ];
    }),
  );
}

/** `seen` is drawn over `exposed`, as steps. */
export function coverageChart(exposed: Curve, seen: Curve, clocks: number): string {
  return plot(
    "Coverage in percent against clocks",
    [
      [0, clocks],
      [0, 100],
    ],
    (x, y) =>
      [exposed, seen].map((curve, index) => {
        const steps = curve.map(
          ([clock, percent]) => `H${x(clock).toFixed(1)}V${y(percent).toFixed(1)}`,
        );
        const d = curve.length > 0 ? `M${x(0)} ${y(0)}${steps.join("")}H${x(clocks)}` : "";
        return shape("path", {
          d,
          fill: "none",
          stroke: index ? "#d9480f" : "var(--accent)",
          "stroke-width": 2,
        });
      }),
  );
}

/** A row for each test, in the colour of its group, over the segments. */
export function scheduleChart({ groups, segments, design }: SelfTestPlan): string {
  const endOf = (segment: number): number => segments[segment].start + segments[segment].clocks;
  const total = endOf(segments.length - 1);
  const x = (clock: number): number => LABEL_WIDTH + (clock / total) * (PLOT.right - LABEL_WIDTH);
  const rows = groups
    .flatMap((group, index) => {
      const names = group.tests.map(
        ({ embedding }) => design.partition.kernels[embedding.kernel].name,
      );
      return (names.length > 0 ? names : ["sweep"]).map((name) => ({ ...group, name, index }));
    })
    .sort((a, b) => a.firstSegment - b.firstSegment)
    .slice(0, MOST_ROWS);
  const bottom = rows.length * ROW_HEIGHT;
  return picture("The tests over time", bottom + ROW_HEIGHT, [
    ...segments.map(({ start }) =>
      shape("line", { x1: x(start), x2: x(start), y1: 0, y2: bottom, stroke: GRID }),
    ),
    ...rows.flatMap(({ name, index, firstSegment, lastSegment }, row) => {
      const [start, end] = [segments[firstSegment].start, endOf(lastSegment)];
      const box = {
        x: x(start),
        y: row * ROW_HEIGHT + 3,
        width: Math.max(1, x(end) - x(start)),
        height: ROW_HEIGHT - 6,
      };
      return [
        label(LABEL_WIDTH - 8, row * ROW_HEIGHT + 14, shortened(name, 28), "end"),
        shape("rect", { ...box, fill: colourOf(index) }, `${name}: clocks ${start} to ${end}`),
      ];
    }),
    ...ticksOf([0, total]).map((tick) => label(x(tick), bottom + 15, `${tick}`)),
  ]);
}
