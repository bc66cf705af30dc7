/** Failures of the machine: each ends in a message, with the last run's outputs as they were. */
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith, testWith } from "../../support/environment.js";
import { CLI, run } from "../../support/run.js";
import { BENCH } from "../engine/support.js";

const cwd = folderWith({
  "design.bench": BENCH,
  "rtl.v": "module rtl(input c, d, output reg q); always @(posedge c) q <= q ^ d; endmodule",
  "flow.yaml": "version: 1\nextends: atpg\nplugins: [./own.mjs]\n",
  "sweep.yaml": "version: 1\nrecipe: ./flow.yaml\ndesigns: { small: design.bench }\n",
});
const out = join(cwd, "out");
const outputs = () => readdirSync(out).map((name) => [name, readFileSync(join(out, name), "utf8")]);

let earlier;
beforeAll(async () => {
  await run("scan", [join(cwd, "design.bench")], {}, { out });
  earlier = outputs();
});

/** Runs a line of shell that may call `scanloom`. `own` is run when flow.yaml loads. */
function expectFailure(line, status, words, own = "") {
  const plugin = '{ name: "own", kind: "checker", summary: "", run() {} }';
  writeFileSync(join(cwd, "own.mjs"), `${own}\nexport default ${plugin};`);
  const script = `scanloom() { "${process.execPath}" "${CLI}" "$@"; }; ${line}`;
  const done = spawnSync("sh", ["-c", script], { cwd, encoding: "utf8" });
  expect([done.status, done.stderr]).toEqual([status, expect.stringMatching(words)]);
  expect(done.stderr).not.toMatch(/^\s+at /m);
  expect(outputs()).toEqual(earlier);
}

describe("a full disk", () => {
  test("under the outputs and the cache", () => {
    const line = "ulimit -f 4; export SCANLOOM_CACHE=cache; scanloom run scan design.bench";
    expectFailure(line, 1, /cannot write to out: EFBIG.*\n.*free space/);
  });

  test("under the temporary files", () => {
    expectFailure("ulimit -f 0; scanloom run scan rtl.v", 1, /EFBIG.*\n.*TMPDIR/);
  });

  test("under standard output", () => {
    const line = "ulimit -f 0; scanloom list > list.txt";
    expectFailure(line, 1, /cannot write to standard output/);
  });

  test("leaves nothing in the way of the next `init`", () => {
    expectFailure("ulimit -f 0; scanloom init --out new.yaml", 2, /cannot write new\.yaml/);
    expect(existsSync(join(cwd, "new.yaml"))).toBe(false);
  });
});

test("a missing temporary folder", () => {
  expectFailure("export TMPDIR=absent; scanloom run scan rtl.v", 1, /absent.*\n.*TMPDIR/);
});

test("an unwritable output folder", () => {
  // Root may write anywhere, so the run gives that up once everything is loaded.
  const own = `import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    const { mkdtempSync } = fs;
    fs.mkdtempSync = (path) => (process.getuid() === 0 && process.seteuid(65534), mkdtempSync(path));
    syncBuiltinESMExports();`;
  chmodSync(out, 0o555);
  try {
    const words = /cannot write to out: EACCES.*\n.*permissions/;
    expectFailure("scanloom run flow.yaml design.bench", 2, words, own);
  } finally {
    chmodSync(out, 0o755);
  }
});

test("a worker thread that is killed at its work", () => {
  const lines = ["INPUT(a)", "INPUT(b)"];
  for (let gate = 0; gate < 20_000; gate++) lines.push(`OUTPUT(n${gate})`, `n${gate} = XOR(a, b)`);
  writeFileSync(join(cwd, "large.bench"), lines.join("\n"));
  const own = `import { Worker } from "node:worker_threads";
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (job) {
      postMessage.call(this, job);
      this.terminate();
    };`;
  const line = "scanloom run flow.yaml large.bench --threads 2";
  expectFailure(line, 1, /a worker thread stopped.*\n.*--threads 1/, own);
});

test("a job of a sweep that is killed", () => {
  const own = 'if (process.send) process.kill(process.pid, "SIGKILL");';
  expectFailure(
    "scanloom sweep sweep.yaml --out swept",
    1,
    /ended with SIGKILL[^]*1 of 1 job/,
    own,
  );
});

describe("an outside program that fails", () => {
  function failing(name, script) {
    const folder = folderWith({ [name]: `#!/bin/sh\ncase $1 in -V) exit;; esac\n${script}\n` });
    chmodSync(join(folder, name), 0o755);
    return folder;
  }

  test("Yosys", () => {
    const yosys = join(failing("yosys", "kill -SEGV $$"), "yosys");
    expectFailure(`scanloom run scan rtl.v --set yosys=${yosys}`, 1, /yosys failed.*SIGSEGV/);
  });

  testWith("iverilog")("Icarus", () => {
    const folder = failing("vvp", "echo out of licences; exit 3");
    const line = `PATH=${folder}:$PATH; scanloom run scan design.bench --set verify=icarus`;
    expectFailure(line, 1, /out of licences/);
  });
});
