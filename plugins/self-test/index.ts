/** BILBO and BIBS self-test. */
import { AGAIN } from "scanloom/sdk/plugin";
import type { Family } from "scanloom/sdk/plugin";
import type {
  DesignChoice,
  EmbeddedPartition,
  Partition,
  SelfTest,
  SelfTestDesign,
  SelfTestPlan,
} from "./model/self-test.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    partitions: readonly Partition[];
    embeddings: readonly EmbeddedPartition[];
    designFront: readonly SelfTestDesign[];
    designChoice: DesignChoice;
    selfTestPlan: SelfTestPlan;
    selfTest: SelfTest;
  }
}

export const SELF_TEST: Family = {
  plugins: {
    "embed-kernels": () => import("./embed-kernels/index.js"),
    "explore-designs": () => import("./explore-designs/index.js"),
    "insert-self-test": () => import("./insert-self-test/index.js"),
    "partition-self-test": () => import("./partition-self-test/index.js"),
    "plan-self-test": () => import("./plan-self-test/index.js"),
    "select-design": () => import("./select-design/index.js"),
    "write-self-test": () => import("./write-self-test/index.js"),
  },
  artifacts: {
    partitions: {
      noun: "kernels for self-test",
      remedy: "add `partition-self-test` before it",
      follows: { netlist: AGAIN },
      until: "selfTest",
    },
    embeddings: {
      noun: "embedded kernels",
      remedy: "add `embed-kernels` before it",
      follows: { partitions: AGAIN },
      until: "selfTest",
    },
    designFront: {
      noun: "explored designs",
      remedy: "add `explore-designs` before it",
      follows: { embeddings: AGAIN },
      until: "selfTest",
    },
    designChoice: {
      noun: "a chosen design",
      remedy: "add `select-design` before it",
      follows: { designFront: AGAIN },
      until: "selfTest",
    },
    selfTestPlan: {
      noun: "a self-test plan",
      remedy: "add `plan-self-test` before it",
      follows: { designChoice: AGAIN },
      until: "selfTest",
    },
    selfTest: { noun: "self-test hardware", remedy: "add `insert-self-test` before it" },
  },
};
