import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { folderWith } from "../../../support/environment.js";
import { CLI } from "../../../support/run.js";
import { BENCH } from "../../engine/support.js";

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill("SIGKILL")));

/** A process whose output can be waited for. */
function start(command, args, options) {
  const child = spawn(command, args, options);
  children.push(child);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const ended = once(child, "close").then(([status]) => ({ status, output }));
  async function says(pattern) {
    while (!pattern.test(output)) {
      if (child.exitCode !== null) throw new Error(`It ended without ${pattern}: ${output}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }
  return { child, ended, says, output: () => output };
}

export const startCli = (args, cwd) => start(process.execPath, [CLI, ...args], { cwd });

/** Starts a Redis of its own on loopback, and returns its address. */
export async function startRedis(...more) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const args = ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", "--dir", folderWith()];
  const server = start("redis-server", [...args, ...more]);
  await server.says(/Ready to accept/);
  return { ...server, port, address: `redis://127.0.0.1:${port}` };
}

export function sweepProject(sweep, files = {}) {
  return folderWith({
    "designs/one.bench": BENCH,
    "designs/two.bench": BENCH.replace("XOR", "NOR"),
    "flows/sweep.yaml": JSON.stringify(
      { version: 1, designs: { one: "../designs/one.bench" }, ...sweep },
      null,
      1,
    ),
    ...files,
  });
}

/** The text of every file of a sweep that holds no times. */
export function outputsOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter(
    (name) => /\.[a-z]+$/.test(name) && !/jobs.*(result\.json|report\.html)$/.test(name),
  );
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}
