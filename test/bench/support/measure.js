import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../../dist/core/package-root.js";

export const scratch = mkdtempSync(join(tmpdir(), "scanloom-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** Runs a program, and returns its output with the wall and CPU seconds of the whole process. */
export function timed(command, args) {
  const script = 'TIMEFORMAT=" %R %U %S"; time "$@"';
  const done = spawnSync("bash", ["-c", script, "bash", command, ...args], {
    cwd: scratch,
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  if (done.status !== 0) throw new Error(`${command} failed: ${done.stderr}`);
  const [wall, user, system] = done.stderr.trim().split(" ").slice(-3).map(Number);
  return { output: done.stdout, wall, cpu: user + system };
}

const REPORT_MEMORY = `data:text/javascript,process.on("exit",()=>console.log("\\nKB",process.resourceUsage().maxRSS))`;

/** Runs a recipe through the command line, on one thread unless told otherwise. */
export function scanloom(recipe, files, params = {}, threads = 1, checkout = packagePath()) {
  const out = join(scratch, `out${threads}`);
  const settings = Object.entries(params).flatMap(([name, value]) => ["--set", `${name}=${value}`]);
  const args = ["run", recipe, ...files, ...settings, "--threads", `${threads}`, "--out", out];
  const run = timed(process.execPath, [
    "--import",
    REPORT_MEMORY,
    join(checkout, "dist/core/cli/main.js"),
    ...args,
    "--no-cache",
  ]);
  const { metrics, steps } = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
  const seconds = Object.fromEntries(steps.map((step) => [step.id, step.seconds]));
  return {
    ...run,
    ...metrics,
    seconds,
    out,
    megabytes: Math.round(/KB (\d+)\s*$/.exec(run.output)[1] / 1024),
  };
}

export function benchFile(data, name) {
  const paths = ["iscas85", "iscas89", "itc99", "itc99/opt"].map((folder) =>
    join(data, folder, `${name}.bench`),
  );
  return paths.flatMap((path) => [path, `${path}.gz`]).find(existsSync);
}

export function filesIn(data, folder, pattern = /./) {
  return readdirSync(join(data, folder))
    .filter((name) => pattern.test(name))
    .map((name) => join(data, folder, name));
}

/** The library, netlist and layout of a public design. */
export function layoutFiles(data, pdk, design) {
  return [
    ...filesIn(data, `pdk/${pdk}`, /^(?!fakeram).*\.(t?lef|lib)(\.gz)?$/),
    ...filesIn(data, `designs/${pdk}/${design}`, /\.(v|def)(\.gz)?$/),
  ];
}

/** `since` is an earlier `process.cpuUsage()`. */
export function cpuSeconds(since) {
  const { user, system } = process.cpuUsage(since);
  return (user + system) / 1e6;
}

export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(...titles) {
  console.log();
  printRow(...titles);
  printRow(...titles.map((_, column) => (column === 0 ? "---" : "--:")));
}
