import {
  axisAround,
  COLOURS,
  csvText,
  formatPercent,
  label,
  picture,
  PICTURE_WIDTH,
  plot,
  polyline,
  shape,
} from "scanloom/sdk/report";
import type { ReportSection } from "scanloom/sdk/report";
import { FIGURE_NAMES, FIGURES } from "../comparison.js";
import type { Comparison, Figure, Figures, RankedMethod } from "../comparison.js";

const PANEL = { width: PICTURE_WIDTH / 2, height: 290, left: 62, right: 24, top: 26, bottom: 46 };
const LABEL = { height: 12, character: 6.4 };

const valuesOf = (figures?: Figures): (number | undefined)[] =>
  FIGURE_NAMES.map((name) => figures?.[name]);

export function comparisonCsv({ ranked, leftOut }: Comparison): string {
  const metrics = FIGURE_NAMES.map((name) => FIGURES[name].metric);
  return csvText([
    ["rank", "method", "score", "onFront", ...metrics, "leftOut"],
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

interface Mark {
  readonly name: string;
  readonly cx: number;
  readonly cy: number;
}

/** Each name beside its mark, where there is room. */
function namesOf(marks: readonly Mark[], { left, top }: { left: number; top: number }): string[] {
  const taken = marks.map(({ cx, cy }) => ({ from: cx - 4, to: cx + 4, y: cy }));
  return marks.flatMap(({ name, cx, cy }) => {
    const length = LABEL.character * name.length;
    const spots = [0, -1, 1, -2, 2].flatMap((row) =>
      [cx + 8, cx - 8 - length].map((from) => ({
        from,
        to: from + length,
        y: cy + row * LABEL.height,
      })),
    );
    const spot = spots.find(
      (own) =>
        own.from > left &&
        own.y > top &&
        own.to < left + PANEL.width - PANEL.left &&
        taken.every(
          (other) =>
            own.to < other.from ||
            other.to < own.from ||
            Math.abs(own.y - other.y) >= LABEL.height - 1,
        ),
    );
    if (spot) taken.push(spot);
    return spot ? label(spot.from, spot.y + 4, name, "start") : [];
  });
}

/** One figure against test cycles, with a line through the methods that are best in these two. */
function panel(ranked: readonly RankedMethod[], figure: Figure, index: number): string[] {
  const area = {
    left: (index % 2) * PANEL.width + PANEL.left,
    top: (index >> 1) * PANEL.height + PANEL.top,
    width: PANEL.width - PANEL.left - PANEL.right,
    height: PANEL.height - PANEL.top - PANEL.bottom,
  };
  const [across, up] = (["cycles", figure] as const).map((name) => {
    const values = ranked.map(({ figures }) => figures[name]);
    return axisAround(FIGURES[name].title, values);
  });
  return plot(area, across, up, ({ x, y }) => {
    const marks = ranked.map(({ name, figures, onFront }, at) => ({
      name,
      cx: x(figures.cycles),
      cy: y(figures[figure]),
      r: at === 0 ? 6 : 4,
      fill: at === 0 ? COLOURS.highlight : onFront ? COLOURS.accent : COLOURS.muted,
    }));
    const sign = figure === "coverage" ? -1 : 1;
    const front = marks
      .toSorted((a, b) => a.cx - b.cx || sign * (b.cy - a.cy))
      .filter((mark, at, all) => all.slice(0, at).every(({ cy }) => sign * (mark.cy - cy) > 0))
      .map(({ cx, cy }) => [cx, cy]);
    return [
      polyline(front, COLOURS.accent, 0.5),
      ...marks.map(({ name, ...circle }) => shape("circle", circle, name)).reverse(),
      ...namesOf(marks, area),
    ];
  });
}

export function comparisonSections({ ranked, leftOut }: Comparison): ReportSection[] {
  const plotted = FIGURE_NAMES.filter((name) => name !== "cycles");
  const panels = plotted.flatMap((figure, index) => panel(ranked, figure, index));
  const titles = FIGURE_NAMES.map((name) => FIGURES[name].title);
  const height = PANEL.height * Math.ceil(plotted.length / 2);
  return [
    {
      title: "Ranking",
      text: `${ranked[0].name} has the lowest score within the limits, and chosen.yaml runs it. The summary has its figures.`,
      table: {
        columns: ["Method", "Score", ...titles, "Pareto front", "Run, s"],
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
      svg: picture("Each figure against test cycles", height, panels),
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
