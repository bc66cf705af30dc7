/**
 * Loaded into every Node process of a test run. These are short and keep all cores busy, so what
 * V8 spends on other threads, mostly on optimising code that soon stops running, is pure cost.
 */
const { setFlagsFromString } = require("node:v8");
const { isMainThread } = require("node:worker_threads");

const FLAGS = [
  "--interrupt-budget=2000000",
  "--max-inlined-bytecode-size-cumulative=200",
  "--wasm-tiering-budget=20000000",
  "--no-parallel-scavenge",
];

// The names are those of Node 20's engine.
if (isMainThread && process.versions.v8.startsWith("11.")) setFlagsFromString(FLAGS.join(" "));
