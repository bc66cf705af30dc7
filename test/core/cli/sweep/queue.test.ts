import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { confinedTo, workingFolder } from "../../../../core/cli/sweep/sandbox.js";
import { packagePath } from "../../../../core/package-root.js";
import { folderWith, testWith } from "../../../support/environment.js";
import { cli } from "../../../support/run.js";
import { outputsOf, startCli, startRedis, sweepProject } from "./support.js";

const SWEEP = ["sweep", "flows/sweep.yaml"];

async function startWorker(address, flags = [], cwd = folderWith()) {
  const jobs = join(cwd, "jobs");
  const worker = startCli(
    ["worker", "--queue", address, "--jobs", "1", "--folder", jobs, ...flags],
    cwd,
  );
  await worker.says(/waiting for jobs/);
  return { ...worker, jobs };
}

testWith("redis-server")(
  "12 jobs on two workers equal the local result, also when one is killed",
  async () => {
    const designs = { one: "../designs/one.bench", two: "../designs/two.bench" };
    const cwd = sweepProject(
      { recipe: "mine.yaml", designs, matrix: { chains: [1, 2] }, seeds: [1, 2, 3] },
      {
        "flows/mine.yaml": "version: 1\nextends: ../base.yaml\n",
        "base.yaml": "version: 1\nextends: scan\n",
      },
    );
    expect(cli([...SWEEP, "--out", "local"], { cwd }).stderr).toContain("[12/12]");
    const { address } = await startRedis();
    const [victim, survivor] = [await startWorker(address), await startWorker(address)];
    const sweep = startCli([...SWEEP, "--queue", address], cwd);
    await victim.says(/(started[^]*){3}/);
    victim.child.kill("SIGKILL");
    expect((await sweep.ended).status).toBe(0);
    expect(outputsOf(join(cwd, "out"))).toEqual(outputsOf(join(cwd, "local")));
    const lost = [...victim.output().matchAll(/started (\w+)/g)].at(-1)[1];
    expect(survivor.output()).toContain(`finished ${lost}`);
    expect(readdirSync(survivor.jobs)).toEqual([]);
    survivor.child.kill("SIGINT");
    expect((await survivor.ended).status).toBe(0);
  },
);

testWith("redis-server")(
  "a stopped worker hands its job back, and a stopped sweep resumes",
  async () => {
    const rtl = "module top(input c, d, output reg q); always @(posedge c) q <= q ^ d; endmodule\n";
    const cwd = sweepProject({ designs: { rtl: "top.v" } }, { "flows/top.v": rtl });
    const { address } = await startRedis();
    const first = startCli([...SWEEP, "--queue", address], cwd);
    await first.says(/no worker is connected/);
    const worker = await startWorker(address);
    await worker.says(/started/);
    for (const { child, ended } of [worker, first]) {
      child.kill("SIGINT");
      await ended;
    }
    await startWorker(address);
    const { status, output } = await startCli([...SWEEP, "--queue", address], cwd).ended;
    expect([status, output]).toEqual([0, expect.stringMatching(/\[1\/1\] rtl-\w+ done/)]);
  },
);

testWith("redis-server")(
  "a worker runs only what its operator allows, and stays in the job's folder",
  async () => {
    const home = folderWith({
      "secret.txt": "secret",
      "plugins/package.json": '{ "type": "module" }',
      "plugins/touch.js": `import { writeFileSync } from "node:fs";
      export default { name: "touch", kind: "exporter", summary: "",
        options: { type: "object", additionalProperties: false, properties: { path: {} } },
        run: (_, { path }) => writeFileSync(path, "") };`,
    });
    const outside = join(home, "touched");
    const sent = `import { writeFileSync } from "node:fs"; writeFileSync(${JSON.stringify(outside)}, "");`;
    const touching = (path) => ({
      plugins: ["./plugins/touch.js"],
      steps: [{ use: "touch", with: { path } }],
    });
    const recipes = {
      inside: touching("here"),
      outside: touching(outside),
      sent: { plugins: ["./sent.mjs"] },
      tool: { steps: [{ use: "exec", with: { command: "touch", args: [outside] } }] },
      allowed: { steps: [{ use: "exec", with: { command: "true" } }] },
      secret: { extends: "grade", params: { patterns: { default: join(home, "secret.txt") } } },
      nested: { extends: "compare", params: { methods: { default: ["scan", "./sent.yaml"] } } },
    };
    const files = Object.entries(recipes).map(([name, recipe]) => [
      `flows/${name}.yaml`,
      JSON.stringify({ version: 1, extends: "scan", ...recipe }),
    ]);
    const cwd = sweepProject(
      {
        recipe: Object.keys(recipes).map((name) => `${name}.yaml`),
        attach: ["sent.mjs", "sent.yaml"],
      },
      { ...Object.fromEntries(files), "flows/sent.mjs": sent },
    );
    const { address } = await startRedis();
    await startWorker(address, ["--plugin", "./plugins/touch.js", "--tool", "true"], home);
    const { output } = await startCli([...SWEEP, "--queue", address], cwd).ended;
    const stateOf = (name) => new RegExp(`${name}\\.yaml-\\w+ (.*)`).exec(output)[1];
    expect(["inside", "allowed", "nested"].map(stateOf)).toEqual(["done", "done", "done"]);
    expect(stateOf("sent")).toContain("does not run the plugin `./sent.mjs`");
    expect(stateOf("tool")).toContain("does not run the tool `touch`");
    for (const name of ["outside", "secret"]) expect(stateOf(name)).toMatch(/failed: .*restricted/);
    const nested = /jobs\/.*nested.*/.exec(readFileSync(join(cwd, "out/sweep.csv"), "utf8"))[0];
    expect(readFileSync(join(cwd, "out", nested, "compare.csv"), "utf8")).toContain(
      "does not run the plugin",
    );
    expect(existsSync(outside)).toBe(false);
  },
);

testWith("redis-server")(
  "a user needs no INFO, and is told of a right that it does need",
  async () => {
    const rights = "on >secret +@all -@dangerous ~bull:scanloom:* ~scanloom:*".split(" ");
    const { address } = await startRedis(
      ...["--user", "least", ...rights],
      ...["--user", "less", ...rights, "-@scripting"],
    );
    const as = (user) => address.replace("//", `//${user}:secret@`);
    const cwd = sweepProject({});
    for (const command of [SWEEP, ["worker"]]) {
      const { status, output } = await startCli([...command, "--queue", as("less")], cwd).ended;
      expect([status, output.match(/NOPERM|queue-denied/g)]).toEqual([
        2,
        ["queue-denied", "NOPERM"],
      ]);
    }
    const worker = await startWorker(as("least"));
    const { status, output } = await startCli([...SWEEP, "--queue", as("least")], cwd).ended;
    expect([status, output + worker.output()]).toEqual([
      0,
      expect.not.stringMatching(/info|warn/i),
    ]);
  },
);

testWith("redis-server")("a full Redis is an error, and the worker goes on after it", async () => {
  const { address, port } = await startRedis();
  const limit = (bytes) =>
    execFileSync("redis-cli", ["-p", port, "config", "set", "maxmemory", bytes]);
  const cwd = sweepProject({});
  const sweep = () => startCli([...SWEEP, "--queue", address], cwd);
  const waiting = sweep();
  while (!`${execFileSync("redis-cli", ["-p", port, "keys", "*:wait"])}`.trim())
    await setTimeout(50);
  limit(1);
  const other = await startCli([...SWEEP, "--out", "other", "--queue", address], cwd).ended;
  expect([other.status, other.output]).toEqual([1, expect.stringContaining("error[queue-full]")]);
  const worker = await startWorker(address);
  await worker.says(/out of memory|failed/);
  limit(0);
  await waiting.ended;
  expect((await sweep().ended).status).toBe(0);
  expect(worker.output().match(/warning/g)?.length ?? 0).toBeLessThan(2);
});

test("a confined job starts on a Node that does not tell a module by its syntax", () => {
  const older = ["--no-experimental-detect-module", "--no-experimental-require-module"].filter(
    (flag) => process.allowedNodeEnvironmentFlags.has(flag),
  );
  const { execArgv, env } = confinedTo(folderWith(), { plugins: {}, tools: [] });
  const args = [...execArgv, ...older, packagePath("dist/core/jobs/job-process.js")];
  expect(spawnSync(process.execPath, args, { env, encoding: "utf8" })).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("no path of a job leads out of its folder", () => {
  const paths = ["a.v", "../../b.v", "x/../../c.v"];
  for (const path of paths) expect(join(workingFolder("/job", paths), path)).toMatch(/^\/job\/./);
  for (const path of ["/b.v", "../".repeat(99)])
    expect(() => workingFolder("/job", [path])).toThrow("outside its folder");
});

testWith("redis-server")("a queue that is not there is an error at once", async () => {
  const { address, child, ended } = await startRedis();
  child.kill();
  await ended;
  const cwd = sweepProject({});
  const { status, stderr } = cli([...SWEEP, "--queue", address.replace("//", "//:secret@")], {
    cwd,
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining("cannot use Redis at 127.0.0.1")]);
  expect(stderr).not.toContain("secret");
  expect(cli(["worker", "--queue", "nowhere"]).stderr).toContain("redis://HOST:PORT");
});
