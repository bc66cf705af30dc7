/** A limit on how much of the design a launch may switch, so that the supply does not droop before the capture. */
import type { Family } from "scanloom/sdk/plugin";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    /** In percent of the scan flip-flops. */
    switchingLimit: number;
  }
}

export const CAPTURE_POWER: Family = {
  plugins: {
    "limit-switching": () => import("./limit-switching/index.js"),
    "measure-switching": () => import("./measure-switching/index.js"),
  },
  artifacts: {
    switchingLimit: { noun: "a limit on switching", remedy: "add `limit-switching` before it" },
  },
};
