/** What `smallDelays` gains in tested slack, and what it costs in patterns and time. */
import { filesIn, layoutFiles, printHeader, printRow, scanloom } from "./support/measure.js";

/** Each design with its effort, and the settings to try. */
const DESIGNS = {
  gcd: ["normal", [{}, { slackShare: 0.1 }, { slackShare: 1 }, { slackMargin: 0 }]],
  aes: ["low", [{}, { pathSearches: 10000 }, { pathSearches: 20000 }]],
  ibex: ["low", [{}]],
};
/** The SDCs' periods are 4 to 15 times the longest path, so the capture comes this much after that instead. */
const GUARD = 1.1;

export function measureDesign(data, design, [effort, variants] = DESIGNS[design]) {
  const files = [
    ...layoutFiles(data, "nangate45", design),
    ...filesIn(data, `designs/nangate45/${design}`, /\.sdc$/),
  ];
  const common = { faultModel: "transition", effort, timing: true, vectors: false, verify: "none" };
  const plain = scanloom("scan", files, common);
  const capturePeriodNs = (GUARD * (plain.clockPeriodNs - plain.worstSlackNs)).toFixed(2);
  for (const settings of variants) {
    const run = scanloom("scan", files, {
      ...common,
      ...settings,
      smallDelays: true,
      capturePeriodNs,
    });
    const change = (name, unit, digits) =>
      ["Before", ""].map((when) => run[name + when + unit].toFixed(digits)).join(" → ");
    printRow(
      design,
      Object.entries({ effort, ...settings })
        .map((setting) => `\`${setting.join("=")}\``)
        .join(" "),
      capturePeriodNs,
      run.longPaths,
      change("criticalUntestedSlack", "Ns", 3),
      change("untestedSlack", "Ns", 3),
      change("worstUntestedSlack", "Ns", 3),
      change("delayTestCoverage", "", 1),
      `${plain.patterns} → ${run.patterns}`,
      `${plain.cpu.toFixed(1)} → ${run.cpu.toFixed(1)}`,
    );
  }
}

export default async function ({ data }) {
  printHeader(
    "Design",
    "Settings",
    "Period, ns",
    "Paths",
    "Untested slack of critical faults, ns",
    "Of all faults",
    "Worst",
    "Delay test coverage, %",
    "Patterns",
    "CPU, s",
  );
  for (const design of Object.keys(DESIGNS)) measureDesign(data, design);
}
