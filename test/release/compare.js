/** The runs of metrics.json, and how a run's metrics are held against the release's. */
import { readFileSync } from "node:fs";
import { join } from "node:path";

export const RECORD_PATH = join(import.meta.dirname, "metrics.json");
export const RUNS = JSON.parse(readFileSync(RECORD_PATH, "utf8"));

const COUNTS = ["patterns", "testCycles", "scanFlipFlops", "violations", "suspects"];
const ALLOWED_GROWTH = 1.05;

/** The command line of a run. A path starts with `data:`, `designs:` or `stored:`. */
export function argumentsOf({ recipe, files, params = {} }, data) {
  const folders = {
    data,
    designs: join(import.meta.dirname, "../../recipes/designs"),
    stored: join(import.meta.dirname, "stored"),
  };
  const expand = (text) => text.replace(/^(data|designs|stored):/, (_, key) => `${folders[key]}/`);
  return [
    "run",
    recipe,
    ...files.map(expand),
    ...Object.entries(params).flatMap(([name, value]) => [
      "--set",
      `${name}=${expand(`${value}`)}`,
    ]),
    ...["--threads", "1", "--no-cache"],
  ];
}

/**
 * The release called some faults `implied` that its program did not show. A run is not blamed for
 * losing those, nor for a chain test that has grown to show the others.
 */
function comparable(recorded, metrics) {
  const uncredited = metrics.detected >= recorded.detected && metrics.implied < recorded.implied;
  const { faultCoverage, testCoverage } = uncredited ? recorded : metrics;
  const growth = metrics.chainTestCycles - recorded.chainTestCycles || 0;
  return { ...metrics, faultCoverage, testCoverage, testCycles: metrics.testCycles - growth };
}

/** A line for each metric that is gone, each lower coverage, and each count over 5% higher. */
export function regressions(recorded, metrics) {
  const fair = comparable(recorded, metrics);
  return Object.entries(recorded).flatMap(([name, was]) => {
    const now = name in metrics ? fair[name] : undefined;
    if (typeof now !== "number") return `${name} is gone`;
    if (name.endsWith("Coverage") && now < was) return `${name} fell from ${was} to ${now}`;
    if (COUNTS.includes(name) && now > was * ALLOWED_GROWTH)
      return `${name} rose from ${was} to ${now}`;
    return [];
  });
}
