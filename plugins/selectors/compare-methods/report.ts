import { csvText } from "../../../core/formats/csv.js";
import { formatPercent } from "../../../core/formats/html.js";
import { label, picture, PICTURE_WIDTH, shape } from "../../../core/formats/svg.js";
import { FIGURE_NAMES, FIGURES } from "../../../core/model/comparison.js";
import type { Comparison, Figure, Figures, RankedMethod } from "../../../core/model/comparison.js";
import type { ReportSection } from "../../../core/model/report.js";

const PANEL = { width: PICTURE_WIDTH / 2, height: 290, left: 62, right: 24, top: 26, bottom: 46 };
const [CHOSEN, FRONT, BEATEN, GRID] = ["#d9480f", "#2563b8", "#9aa5b4", "#dde2e9"];
const LABEL = { height: 12, character: 6.4 };

const valuesOf = (figures?: Figures): (number | undefined)[] =>
  FIGURE_NAMES.map((name) => figures?.[name]);

export function comparisonCsv({ ranked, leftOut }: Comparison): string {
  return csvText([
    [
      "rank",
      "method",
      "score",
      "onFront",
      ...FIGURE_NAMES.map((name) => FIGURES[name].metric),
      "leftOut",
    ],
    ...ranked.map(({ name, score, onFront, figures }, at) => [
      at + 1,
      name,
      score,
      Number(onFront),
      ...valuesOf(figures),
      "",
    ]),
    ...leftOut.map(({ name, reason, figures }) => ["", name, "", "", ...valuesOf(figures), reason]),
  ]);
}

/** An axis from 0 to 1 with its ticks; logarithmic where the values span a factor of 8 or more. */
function axisOf(values: readonly number[]): { place(value: number): number; ticks: number[] } {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const isLogarithmic = low > 0 && high >= 8 * low;
  const warp = (value: number): number => (isLogarithmic ? Math.log10(value) : value);
  const span = warp(high) - warp(low) || 1;
  const place = (value: number): number => 0.07 + (0.86 * (warp(value) - warp(low))) / span;
  const decade = 10 ** Math.floor(Math.log10(isLogarithmic ? low : span / 5));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((each) => span / each <= 5)!;
  const ticks = Array.from({ length: 24 }, (_, at) =>
    isLogarithmic
      ? decade * 10 ** (at >> 1) * (at % 2 ? 3 : 1)
      : (Math.floor(low / step) + at) * step,
  );
  const isWhole = values.every(Number.isInteger);
  const shown = ticks.filter(
    (tick) => place(tick) >= 0 && place(tick) <= 1 && !(isWhole && tick % 1),
  );
  return { place, ticks: shown.map((tick) => Number(tick.toPrecision(6))) };
}

/** One figure against test cycles, with a line through the methods that are best in these two. */
function panel(ranked: readonly RankedMethod[], figure: Figure, index: number): string[] {
  const [left, top] = [
    (index % 2) * PANEL.width + PANEL.left,
    (index >> 1) * PANEL.height + PANEL.top,
  ];
  const [width, height] = [
    PANEL.width - PANEL.left - PANEL.right,
    PANEL.height - PANEL.top - PANEL.bottom,
  ];
  const [across, up] = (["cycles", figure] as const).map((name) =>
    axisOf(ranked.map(({ figures }) => figures[name])),
  );
  const x = (value: number): number => left + width * across.place(value);
  const y = (value: number): number => top + height * (1 - up.place(value));
  const points = ranked.map((method) => ({
    ...method,
    cx: x(method.figures.cycles),
    cy: y(method.figures[figure]),
  }));
  const sign = figure === "coverage" ? -1 : 1;
  const front = points
    .toSorted((a, b) => a.cx - b.cx || sign * (b.cy - a.cy))
    .filter((point, at, all) => all.slice(0, at).every(({ cy }) => sign * (point.cy - cy) > 0));
  const labels: { from: number; to: number; y: number }[] = [];
  const names = points.flatMap(({ name, cx, cy }) => {
    const length = LABEL.character * name.length;
    const spots = [0, -1, 1, -2, 2].flatMap((row) =>
      [cx + 8, cx - 8 - length].map((from) => ({
        from,
        to: from + length,
        y: cy + row * LABEL.height,
      })),
    );
    const taken = [
      ...labels,
      ...points.map((point) => ({ from: point.cx - 4, to: point.cx + 4, y: point.cy })),
    ];
    const spot = spots.find(
      (own) =>
        own.from > left &&
        own.to < left + width + PANEL.right &&
        taken.every(
          (other) =>
            own.to < other.from ||
            other.to < own.from ||
            Math.abs(own.y - other.y) >= LABEL.height - 1,
        ),
    );
    if (spot) labels.push(spot);
    return spot ? label(spot.from, spot.y + 4, name, "start") : [];
  });
  return [
    shape("rect", { x: left, y: top, width, height, fill: "none", stroke: GRID }),
    label(left, top - 8, FIGURES[figure].title, "start"),
    label(left + width / 2, top + height + 34, FIGURES.cycles.title),
    ...up.ticks.map((tick) => label(left - 6, y(tick) + 4, `${tick}`, "end")),
    ...across.ticks.map((tick) => label(x(tick), top + height + 16, `${tick}`)),
    shape("polyline", {
      points: front.map(({ cx, cy }) => `${cx.toFixed(1)},${cy.toFixed(1)}`).join(" "),
      fill: "none",
      stroke: FRONT,
      "stroke-opacity": 0.35,
    }),
    ...points
      .map(({ name, cx, cy, onFront }, at) =>
        shape(
          "circle",
          { cx, cy, r: at === 0 ? 6 : 4, fill: at === 0 ? CHOSEN : onFront ? FRONT : BEATEN },
          name,
        ),
      )
      .reverse(),
    ...names,
  ];
}

export function comparisonSections({ ranked, leftOut }: Comparison): ReportSection[] {
  const plotted = FIGURE_NAMES.filter((name) => name !== "cycles");
  const panels = plotted.flatMap((figure, index) => panel(ranked, figure, index));
  return [
    {
      title: "Ranking",
      text: `${ranked[0].name} has the lowest score within the limits, and chosen.yaml runs it. The summary has its figures.`,
      table: {
        columns: [
          "Method",
          "Score",
          ...FIGURE_NAMES.map((name) => FIGURES[name].title),
          "Pareto front",
          "Run, s",
        ],
        rows: ranked.map(({ name, score, figures, onFront, seconds }) => [
          name,
          score,
          ...FIGURE_NAMES.map((each) =>
            each === "coverage" ? Number.parseFloat(formatPercent(figures[each])) : figures[each],
          ),
          onFront ? "yes" : "no",
          seconds,
        ]),
      },
    },
    {
      title: "Trade-offs",
      text: "Orange is chosen, blue is on the Pareto front of all six figures, and grey is beaten. A line joins the methods that are best in the two figures of its plot.",
      svg: picture(
        "Each figure against test cycles",
        PANEL.height * Math.ceil(plotted.length / 2),
        panels,
      ),
    },
    {
      title: "Left out",
      table: {
        columns: ["Method", "Why"],
        rows: leftOut.map(({ name, reason }) => [name, reason]),
      },
    },
  ];
}
