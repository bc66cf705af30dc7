import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileWith, folderWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { failureOf } from "../../support/small-design.js";

const BENCH = "INPUT(a)\nOUTPUT(q)\nq = DFF(a)\n";

function execute(script, args, more = {}, params = {}) {
  const step = {
    use: "exec",
    with: { command: process.execPath, args: ["-e", script, "--", ...args], ...more },
  };
  const recipe = fileWith(
    "flow.yaml",
    JSON.stringify({ version: 1, extends: "scan", steps: [step] }),
  );
  return run(recipe, [fileWith("my design.bench", BENCH)], params);
}

test("arguments arrive as they are, with no shell", async () => {
  const trap = join(folderWith(), "touched");
  const name = `<script>$(touch ${trap})</script>;=SUM(A1) * 'x'`;
  const args = ["$scanEnable", `a ${name}`, "{puts 1}", "{tcl}", "-l={liberty}"];
  const script = "console.log(JSON.stringify(process.argv.slice(1)))";
  const { read } = await execute(script, args, { log: "said.json" });
  expect(JSON.parse(read("said.json"))).toEqual(["scan_enable", `a ${name}`, "{puts 1}", "{tcl}"]);
  expect(existsSync(trap)).toBe(false);
});

test("it reads inputs and outputs, and what it writes joins the outputs", async () => {
  const script =
    "[, a, b, c] = process.argv; fs.writeFileSync(c, fs.readFileSync(a) + fs.readFileSync(b))";
  const { read } = await execute(script, ["{bench}", "{netlist.v}", "{both.txt}"], {
    writes: ["both.txt"],
  });
  expect(read("both.txt")).toBe(BENCH + read("netlist.v"));
});

test("a failure ends the run, or with `allowFailure` warns", async () => {
  const script = "console.error('no good'); process.exit(3)";
  expect(await failureOf(execute(script, []))).toMatchObject({
    status: 1,
    message: expect.stringContaining("no good"),
  });
  const { result } = await execute(script, [], { allowFailure: true });
  expect(result.warnings.join()).toContain("ended with the status 3");
});

test.each([
  [["{netlst.v}"], {}, "no earlier step writes netlst.v; did you mean `netlist.v`?"],
  [[], { log: "netlist.v" }, "netlist.v would be written twice"],
  [[], { writes: ["../up.txt"] }, "`writes` cannot take"],
  [[], { command: "no-such-program" }, "not on the PATH"],
  [[], { writes: ["none.txt"] }, "did not write none.txt"],
])("%j with %j is an error", async (args, more, message) => {
  expect((await failureOf(execute("0", args, more))).message).toContain(message);
});

test("a program that hangs is stopped", async () => {
  const error = await failureOf(
    execute("setInterval(() => {}, 1000)", [], { timeoutSeconds: 0.2 }),
  );
  expect(error.code).toBe("tool-timeout");
});
