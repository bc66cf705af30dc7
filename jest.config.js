import { availableParallelism } from "node:os";
import { join } from "node:path";
import "./test/support/engine-flags.cjs";

// No folder can be made below a file, so runs share no cache unless a test gives them one.
process.env.SCANLOOM_CACHE = join(import.meta.dirname, "package.json", "cache");
const flags = JSON.stringify(join(import.meta.dirname, "test/support/engine-flags.cjs"));
process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} --require ${flags}`;

export default {
  roots: ["<rootDir>/test"],
  testMatch: ["**/*.test.ts"],
  extensionsToTreatAsEsm: [".ts"],
  moduleNameMapper: {
    "^scanloom/sdk/(.*)$": "<rootDir>/core/sdk/$1",
    "^scanloom$": "<rootDir>/core/index",
    "^(\\.{1,2}/.*)\\.js$": "$1",
  },
  transform: { "\\.ts$": "<rootDir>/test/support/transform.js" },
  reporters: ["default", "<rootDir>/test/support/summary-reporter.js"],
  testTimeout: 300_000,
  testSequencer: "<rootDir>/test/support/sequencer.js",
  maxWorkers: Math.min(4, Math.max(2, availableParallelism())),
  // A worker keeps the modules of every file that it has run, and slows down as they pile up.
  workerIdleMemoryLimit: "400MB",
};
