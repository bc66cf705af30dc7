import type { JobError, JobOutcome } from "../../jobs/job.js";
import { csvText } from "../../report/csv.js";
import { folded, page, paragraph, table } from "../../report/html.js";
import { counted } from "../../text.js";
import type { Sweep, SweepJob } from "./sweep-file.js";

/** The metrics that the report shows first. */
const HEADLINES = [
  "testCoverage",
  "patterns",
  "testCycles",
  "scanFlipFlops",
  "addedArea",
  "addedPins",
  "scanWireUm",
];

function settingsOf(
  { varied }: Sweep,
  { design, recipe, params, seed }: SweepJob,
): (string | number)[] {
  const values = varied.map((name) =>
    typeof params[name] === "number" ? params[name] : String(params[name]),
  );
  return [design, recipe, ...values, seed];
}

function errorText({ message, hint }: JobError): string {
  return hint ? `${message} ${hint}` : message;
}

function metricNames(outcomes: readonly JobOutcome[]): string[] {
  return [...new Set(outcomes.flatMap(({ result }) => Object.keys(result?.metrics ?? {})))].sort();
}

/** It holds no times, so it is the same wherever the jobs ran. */
export function sweepCsv(sweep: Sweep, outcomes: readonly JobOutcome[]): string {
  const names = metricNames(outcomes);
  const settings = sweep.varied.map((name) => (names.includes(name) ? `set.${name}` : name));
  return csvText([
    ["design", "recipe", ...settings, "seed", "status", ...names, "warnings", "error", "folder"],
    ...sweep.jobs.map((job, index) => {
      const { result, error } = outcomes[index];
      const metrics = names.map((name) => result?.metrics[name]);
      const ending = [
        result?.warnings.length,
        error && errorText(error),
        result && `jobs/${job.name}`,
      ];
      return [...settingsOf(sweep, job), result ? "done" : "failed", ...metrics, ...ending];
    }),
  ]);
}

export function sweepPage(sweep: Sweep, outcomes: readonly JobOutcome[]): string {
  const names = metricNames(outcomes);
  const columns = ["Design", "Recipe", ...sweep.varied, "Seed"];
  const rows = sweep.jobs.map((job, index) => ({
    job,
    settings: settingsOf(sweep, job),
    ...outcomes[index],
  }));
  const resultsOf = (shown: readonly string[]): string =>
    table(
      [...columns, ...shown, "Outputs"],
      rows.flatMap(({ job, settings, result }) => {
        if (!result) return [];
        const file = result.files.includes("report.html") ? "report.html" : "result.json";
        return [
          [
            ...settings,
            ...shown.map((name) => result.metrics[name] ?? ""),
            { text: file, path: `jobs/${job.name}/${file}` },
          ],
        ];
      }),
    );
  const failed = rows.flatMap(({ settings, error }) =>
    error ? [[...settings, errorText(error)]] : [],
  );
  const warned = rows.flatMap(
    ({ settings, result }) => result?.warnings.map((warning) => [...settings, warning]) ?? [],
  );
  const sections = [
    [
      "Results",
      paragraph(`${rows.length - failed.length} of ${counted(rows.length, "job")} done.`) +
        resultsOf(HEADLINES.filter((name) => names.includes(name))) +
        folded("All metrics", resultsOf(names)),
    ],
    ["Failures", table([...columns, "Error"], failed)],
    ["Warnings", table([...columns, "Warning"], warned)],
  ] as const;
  return [
    ...page(
      sweep.name,
      "Scanloom sweep.",
      sections.filter(([, html]) => html),
    ),
  ].join("");
}
