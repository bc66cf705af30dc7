/** Scan of some flip-flops, or through the design's own logic, with sequential tests. */
import { planKind, type Family } from "scanloom/sdk/plugin";
import type { ScanElement } from "scanloom/sdk/test";

/** Flip-flops that shift through the design's own logic, after a first one with a multiplexer. */
export interface FreePath {
  readonly elements: readonly ScanElement[];
  /** It passes X until flip-flops on other paths are known, so it must come after them. */
  readonly late: boolean;
}

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    /** Each from its first flip-flop, which `selection` lists for the whole path until they are joined. */
    freePaths: readonly FreePath[];
    /** The routing tracks between the rows of the layout, before scan. */
    tracks: number;
  }
}

export const PARTIAL_SCAN: Family = {
  plugins: {
    "chain-depth-first": () => import("./chain-depth-first/index.js"),
    "count-added-tracks": () => import("./count-added-tracks/index.js"),
    "count-tracks": () => import("./count-tracks/index.js"),
    "generate-sequences": () => import("./generate-sequences/index.js"),
    "group-by-latency": () => import("./group-by-latency/index.js"),
    "insert-holds": () => import("./insert-holds/index.js"),
    "join-free-paths": () => import("./join-free-paths/index.js"),
    "select-acyclic": () => import("./select-acyclic/index.js"),
    "select-ballast": () => import("./select-ballast/index.js"),
    "select-coverage": () => import("./select-coverage/index.js"),
    "select-cycles": () => import("./select-cycles/index.js"),
    "select-free": () => import("./select-free/index.js"),
    "select-layout": () => import("./select-layout/index.js"),
    "select-self-loops": () => import("./select-self-loops/index.js"),
    "select-switches": () => import("./select-switches/index.js"),
  },
  artifacts: {
    tracks: { noun: "a count of tracks", remedy: "add `count-tracks` before it" },
    freePaths: {
      ...planKind("free scan paths", "select-free", "selection", "architecture"),
      storable: true,
    },
  },
};
