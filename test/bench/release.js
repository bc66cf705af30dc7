/**
 * Holds every recipe against the release's metrics, and fails if one got worse. With
 * `--peer release=PATH`, a built checkout, it also compares CPU time and output files.
 * `ONLY=REGEX` picks runs by name. A run that has no metrics yet gets them from the peer.
 */
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { argumentsOf, RECORD_PATH, regressions, RUNS } from "../release/compare.js";
import { printHeader, printRow, scratch, timed } from "./support/measure.js";

const HOLD_TIMES = ["result.json", "report.html"];
const SHORT_RUN_SECONDS = 2.5;
const REPEATS = 3;

const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), "utf8"));

function runIn(checkout, args, out) {
  rmSync(out, { recursive: true, force: true });
  const command = resolve(checkout, readJson(checkout, "package.json").bin.scanloom);
  const { cpu } = timed(process.execPath, [command, ...args, "--out", out]);
  return { cpu, out, metrics: readJson(out, "result.json").metrics };
}

/** Runs the checkouts in turn, several times if that is quick, and keeps each one's least time. */
function measure(checkouts, args) {
  const round = () =>
    checkouts.map((checkout, index) => runIn(checkout, args, join(scratch, `release${index}`)));
  const runs = round();
  if (runs.length === 1 || runs[1].cpu > SHORT_RUN_SECONDS) return runs;
  for (let repeat = 1; repeat < REPEATS; repeat++) {
    round().forEach(({ cpu }, index) => (runs[index].cpu = Math.min(runs[index].cpu, cpu)));
  }
  return runs;
}

function differingFiles(ours, theirs) {
  const notes = readdirSync(theirs).flatMap((name) => {
    if (!existsSync(join(ours, name))) return `${name} (gone)`;
    if (HOLD_TIMES.includes(name)) return [];
    return readFileSync(join(ours, name)).equals(readFileSync(join(theirs, name))) ? [] : name;
  });
  const added = readdirSync(ours).filter((name) => !existsSync(join(theirs, name)));
  return [...notes, ...added.map((name) => `${name} (new)`)].join(", ") || "none";
}

/** The first of the metrics that the release reported, with its value there if that differs. */
function against(recorded, metrics, ...names) {
  const name = names.find((each) => each in recorded);
  if (!name) return "";
  return metrics[name] === recorded[name] ? metrics[name] : `${metrics[name]} (${recorded[name]})`;
}

export default function ({ data, peers }) {
  const only = new RegExp(process.env.ONLY ?? "");
  const chosen = Object.entries(RUNS).filter(([name]) => only.test(name));
  const checkouts = [join(import.meta.dirname, "../.."), peers.release ?? []].flat();
  const problems = chosen.length > 0 ? [] : [`No run's name matches ${only}.`];
  const ratios = [];
  console.log("The release's figure is in brackets where it differs.");
  printHeader(
    ...["Run", "Coverage, %", "Patterns", "Cycles", "Other metrics changed", "CPU, s"],
    ...(peers.release ? ["Release, s", "Ratio", "Files that differ"] : []),
  );
  for (const [name, run] of chosen) {
    try {
      const [ours, theirs] = measure(checkouts, argumentsOf(run, resolve(data)));
      if (!run.metrics) {
        if (!theirs) throw new Error("it has no metrics; give --peer release=PATH to record them");
        run.metrics = theirs.metrics;
        writeFileSync(RECORD_PATH, `${JSON.stringify(RUNS, null, 2)}\n`);
      }
      const shown = [["testCoverage", "pathCoverage"], ["patterns"], ["testCycles"]];
      const changed = Object.keys(run.metrics).filter(
        (key) => ours.metrics[key] !== run.metrics[key] && !shown.flat().includes(key),
      );
      if (theirs) ratios.push(ours.cpu / theirs.cpu);
      printRow(
        name,
        ...shown.map((names) => against(run.metrics, ours.metrics, ...names)),
        changed.map((key) => `${key} ${against(run.metrics, ours.metrics, key)}`).join(", "),
        ours.cpu.toFixed(2),
        ...(theirs
          ? [theirs.cpu.toFixed(2), ratios.at(-1).toFixed(2), differingFiles(ours.out, theirs.out)]
          : []),
      );
      problems.push(...regressions(run.metrics, ours.metrics).map((text) => `${name}: ${text}`));
    } catch (error) {
      printRow(name, "failed");
      problems.push(`${name}: ${error.message}`);
    }
  }
  if (ratios.length > 0) {
    const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
    console.log(`\nGeometric mean of the ratios: ${mean.toFixed(2)}.`);
  }
  console.log(`\n${problems.join("\n") || "No run is worse than the release."}`);
  if (problems.length > 0) process.exitCode = 1;
}
