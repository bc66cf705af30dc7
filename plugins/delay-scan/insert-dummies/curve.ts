import { axisFromZero, chart, COLOURS, polyline, type ReportSection } from "scanloom/sdk/report";

export interface CurvePoint {
  readonly dummies: number;
  readonly coverage: number;
  readonly detourUm: number;
  readonly optimal: boolean;
}

const STEPS = 6;

/** Numbers of dummies from none to all that help, with the one asked for. */
export function curveLimits(most: number, asked: number): number[] {
  const even = Array.from({ length: STEPS + 1 }, (_, step) => Math.round((most * step) / STEPS));
  return [...new Set([...even, Math.min(asked, most)])].sort((a, b) => a - b);
}

function curveChart(points: readonly CurvePoint[]): string {
  const across = axisFromZero("Dummy flip-flops", points.at(-1)!.dummies);
  const up = axisFromZero("Scan coverage, %", 100);
  return chart("Scan coverage against dummy flip-flops", across, up, ({ x, y }) => {
    const line = points.map(({ dummies, coverage }) => [x(dummies), y(coverage)]);
    return [polyline(line, COLOURS.accent)];
  });
}

export function curveSection(points: readonly CurvePoint[], wireUm: number): ReportSection {
  return {
    title: "Path-delay coverage against dummy flip-flops",
    text: "What dummies on these chains would cover at least, and the scan wire with their detours to free sites.",
    svg: points.at(-1)!.dummies > 0 ? curveChart(points) : undefined,
    table: {
      columns: ["Dummies", "Scan coverage (%)", "Scan wire (µm)", "Choice"],
      rows: points.map(({ dummies, coverage, detourUm, optimal }) => [
        dummies,
        coverage,
        Math.round(wireUm + detourUm),
        optimal ? "optimal" : "best found",
      ]),
    },
  };
}
