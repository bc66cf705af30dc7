import {
  axisAround,
  axisFromZero,
  barChart,
  chart,
  colourOf,
  COLOURS,
  label,
  polyline,
  shape,
} from "scanloom/sdk/report";
import type { SelfTestDesign, SelfTestPlan } from "../model/self-test.js";
import type { Curve } from "./coverage.js";

export const MAXIMUM_CHARTED_TESTS = 80;

export function frontChart(front: readonly SelfTestDesign[], chosen: SelfTestDesign): string {
  const areas = front.map(({ attributes }) => attributes.area);
  const times = front.map(({ attributes }) => attributes.time);
  const [across, up] = [axisAround("Area", areas), axisAround("Test time in clocks", times)];
  return chart("Test time in clocks against area", across, up, ({ x, y }) =>
    front.flatMap((design, index) => {
      const [cx, cy] = [x(areas[index]), y(times[index])];
      const look =
        design === chosen ? { r: 6, fill: COLOURS.highlight } : { r: 4, fill: COLOURS.accent };
      return [
        shape("circle", { cx, cy, ...look }, `design ${index + 1}`),
        label(cx, cy - 9, `${index + 1}`),
      ];
    }),
  );
}

/** The corners of a staircase that starts at 0 and runs on to the last clock. */
function stepsOf(curve: Curve, clocks: number): Curve {
  if (curve.length === 0) return [];
  const steps = curve.flatMap(([clock, percent], at): Curve => [
    [clock, curve[at - 1]?.[1] ?? 0],
    [clock, percent],
  ]);
  return [[0, 0], ...steps, [clocks, curve.at(-1)![1]]];
}

/** `seen` is drawn over `exposed`. */
export function coverageChart(exposed: Curve, seen: Curve, clocks: number): string {
  const [across, up] = [axisFromZero("Clocks", clocks), axisFromZero("Coverage, %", 100)];
  return chart("Coverage in percent against clocks", across, up, ({ x, y }) => {
    const cornersOf = (curve: Curve): number[][] =>
      stepsOf(curve, clocks).map(([clock, percent]) => [x(clock), y(percent)]);
    return [
      polyline(cornersOf(exposed), COLOURS.accent),
      polyline(cornersOf(seen), COLOURS.highlight),
    ];
  });
}

/** A row for each test, in the colour of its group, over the segments. */
export function scheduleChart({ groups, segments, design }: SelfTestPlan): string {
  const endOf = (segment: number): number => segments[segment].start + segments[segment].clocks;
  const rows = groups.flatMap(({ tests, firstSegment, lastSegment }, group) => {
    const names = tests.map(({ embedding }) => design.partition.kernels[embedding.kernel].name);
    const [start, end] = [segments[firstSegment].start, endOf(lastSegment)];
    return (names.length > 0 ? names : ["sweep"]).map((name) => ({
      name,
      bars: [{ start, end, colour: colourOf(group), title: `${name}: clocks ${start} to ${end}` }],
    }));
  });
  rows.sort((a, b) => a.bars[0].start - b.bars[0].start);
  return barChart(
    "The tests over time",
    axisFromZero("Clocks", endOf(segments.length - 1)),
    rows.slice(0, MAXIMUM_CHARTED_TESTS),
    segments.map(({ start }) => start),
  );
}
