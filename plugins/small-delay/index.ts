/** Small delay defects: tests along the longest paths, and the slack that patterns leave untested. */
import type { Family } from "scanloom/sdk/plugin";

export const SMALL_DELAY: Family = {
  plugins: {
    "find-long-paths": () => import("./find-long-paths/index.js"),
    "measure-slack": () => import("./measure-slack/index.js"),
  },
};
