import { counted } from "scanloom/sdk/plugin";
import {
  axisFromZero,
  chart,
  COLOURS,
  formatNumber,
  formatPercent,
  label,
  paragraph,
  polyline,
  table,
} from "scanloom/sdk/report";
import {
  DETECTED,
  IMPLIED,
  modelFigures,
  modelsIn,
  STATUS_NAMES,
  type FaultList,
} from "scanloom/sdk/test";

const MAXIMUM_POINTS = 1000;
const MEANINGS = [
  "The program gives a definite wrong value at a compared pin.",
  "On a clock, reset or scan control; shown to spoil shifting.",
  "Proved to have no test.",
  "No test under this architecture, its constraints or its unknown values.",
  "Given up on, or not reached by the patterns.",
];

/** Entry `n` is the fault coverage in percent after the chain test and `n` patterns. */
export function coverageCurve({ status, firstPattern }: FaultList, patternCount = 0): Float64Array {
  const count = firstPattern.reduce((most, pattern) => Math.max(most, pattern + 1), patternCount);
  const covered = new Float64Array(count + 1);
  status.forEach((each, fault) => {
    if (each === DETECTED || each === IMPLIED) covered[firstPattern[fault] + 1]++;
  });
  for (let patterns = 1; patterns <= count; patterns++) covered[patterns] += covered[patterns - 1];
  return covered.map((faults) => (100 * faults) / status.length);
}

function curveChart(curve: Float64Array): string {
  const count = curve.length - 1;
  const shown = Math.min(count, MAXIMUM_POINTS);
  const across = axisFromZero("Patterns applied", count);
  const up = axisFromZero("Fault coverage, %", 100);
  return chart("Fault coverage by patterns", across, up, ({ x, y }) => {
    const points = Array.from({ length: shown + 1 }, (_, index) => {
      const patterns = Math.round((index * count) / shown);
      return [x(patterns), y(curve[patterns])];
    });
    const final = curve[count];
    return [
      polyline(points, COLOURS.accent),
      label(x(count) - 4, y(Math.max(10, final)) + 18, formatPercent(final), "end"),
    ];
  });
}

/** For the summary of a run with several fault models. */
export function modelLine(faults: FaultList): string {
  const { testCoverage, faults: count, patterns, coverageBefore } = modelFigures(faults);
  const before = faults.share?.after ? `, ${coverageBefore}% without them` : "";
  const share = faults.share ? `; ${counted(patterns, "pattern")}${before}` : "";
  return `Model     ${faults.model}: ${testCoverage}% test of ${count} faults${share}`;
}

function modelsHtml(faults: FaultList): string {
  const rows = modelsIn(faults).map((each) => {
    const { faults: count, coverageBefore, patterns, testCoverage } = modelFigures(each);
    const own = each.share ? [{ percent: coverageBefore }, patterns] : ["", ""];
    return [each.model, count, ...own, { percent: testCoverage }];
  });
  return table(
    ["Fault model", "Faults", "Before its patterns", "Its patterns", "Test coverage"],
    rows,
  );
}

export function coverageHtml(faults: FaultList, patternCount?: number): string {
  const total = faults.status.length;
  if (total === 0) return "";
  const counts = STATUS_NAMES.map(() => 0);
  for (const status of faults.status) counts[status]++;
  const curve = coverageCurve(faults, patternCount);
  const rows = STATUS_NAMES.map((name, status) => [
    name,
    counts[status],
    { percent: (100 * counts[status]) / total },
    MEANINGS[status],
  ]);
  return (
    (faults.further ? modelsHtml(faults) : "") +
    paragraph(`Fault coverage of ${formatNumber(total)} ${faults.model} faults, counted per pin.`) +
    (curve.length > 1 ? curveChart(curve) : "") +
    table(["Status", "Faults", "Share", "Meaning"], rows)
  );
}
