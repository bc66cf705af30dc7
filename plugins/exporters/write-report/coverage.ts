import { DETECTED, IMPLIED, STATUS_NAMES } from "../../../core/model/faults.js";
import type { FaultList } from "../../../core/model/faults.js";
import { formatNumber, formatPercent, paragraph, table } from "../../../core/formats/html.js";

const PLOT = { left: 52, right: 1000, top: 14, bottom: 264 };
const MAXIMUM_POINTS = 1000;
const MEANINGS = [
  "The program gives a definite wrong value at a compared pin.",
  "On a clock, reset or scan control; credited to the chain test.",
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

function curveSvg(curve: Float64Array): string {
  const count = curve.length - 1;
  const x = (patterns: number): string =>
    (PLOT.left + (patterns / count) * (PLOT.right - PLOT.left)).toFixed(1);
  const y = (percent: number): string =>
    (PLOT.bottom - (percent / 100) * (PLOT.bottom - PLOT.top)).toFixed(1);
  let axes = "";
  for (let percent = 0; percent <= 100; percent += 20) {
    axes += `<path d="M${PLOT.left} ${y(percent)}H${PLOT.right}" stroke="#dde2e9"/>`;
    axes += `<text x="${PLOT.left - 8}" y="${y(percent)}" dy="4" text-anchor="end">${percent}%</text>`;
  }
  const decade = 10 ** Math.max(0, Math.floor(Math.log10(count / 10)));
  const tick = [1, 2, 5, 10].map((factor) => factor * decade).find((step) => count / step <= 10)!;
  for (let patterns = 0; patterns <= count; patterns += tick) {
    axes += `<text x="${x(patterns)}" y="${PLOT.bottom + 18}" text-anchor="middle">${formatNumber(patterns)}</text>`;
  }
  const shown = Math.min(count, MAXIMUM_POINTS);
  const points = Array.from({ length: shown + 1 }, (_, index) => {
    const patterns = Math.round((index * count) / shown);
    return `${x(patterns)} ${y(curve[patterns])}`;
  }).join(" ");
  return `<svg class="curve" viewBox="0 0 1032 304" role="img" aria-label="Fault coverage by patterns">${axes}
<path d="M${x(0)} ${y(0)} ${points}V${y(0)}" fill="#2563b8" opacity=".08"/>
<path d="M${points}" fill="none" stroke="#2563b8" stroke-width="2"/>
<text x="${PLOT.right - 4}" y="${y(Math.max(10, curve[count]))}" dy="18" text-anchor="end">${formatPercent(curve[count])}</text>
<text x="${x(count / 2)}" y="300" text-anchor="middle">Patterns applied</text></svg>\n`;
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
    paragraph(`Fault coverage of ${formatNumber(total)} ${faults.model} faults, counted per pin.`) +
    (curve.length > 1 ? curveSvg(curve) : "") +
    table(["Status", "Faults", "Share", "Meaning"], rows)
  );
}
