import { join } from "node:path";

// No folder can be made below a file, so runs share no cache unless a test gives them one.
process.env.SCANLOOM_CACHE = join(import.meta.dirname, "package.json", "cache");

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
  maxWorkers: 2,
};
