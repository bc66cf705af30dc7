/** A program: a WebAssembly build of Yosys, named by its first argument, on the files of the current folder. */
import { readdirSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { messageOf } from "scanloom/sdk/plugin";

const STANDARD_ERROR = 2;

function show(bytes: Uint8Array | null): void {
  if (bytes) writeSync(STANDARD_ERROR, bytes);
}

const inputs = Object.fromEntries(readdirSync(".").map((name) => [name, readFileSync(name)]));
try {
  const [build, ...args] = process.argv.slice(2);
  const { runYosys } = (await import(build)) as typeof import("@yowasp/yosys");
  const files = await runYosys(args, inputs, { stdout: show, stderr: show });
  for (const [name, content] of Object.entries(files ?? {})) {
    const isFile = typeof content === "string" || content instanceof Uint8Array;
    if (isFile && !(name in inputs)) writeFileSync(name, content);
  }
} catch (error) {
  show(Buffer.from(`${messageOf(error)}\n`));
  process.exitCode = 1;
}
