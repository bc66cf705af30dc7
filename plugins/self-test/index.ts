/** BILBO and BIBS self-test. */
import { AGAIN, type ArtifactKind, type Artifacts, type Family } from "scanloom/sdk/plugin";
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

/** A stage on the way to the hardware, which `step` derives again when its source changes. */
function stage(noun: string, step: string, source: keyof Artifacts): ArtifactKind {
  const remedy = `add \`${step}\` before it`;
  return { noun, remedy, follows: { [source]: AGAIN }, until: "selfTest" };
}

export const SELF_TEST: Family = {
  plugins: {
    "embed-kernels": () => import("./embed-kernels/index.js"),
    "explore-designs": () => import("./explore-designs/index.js"),
    "grade-self-test": () => import("./grade-self-test/index.js"),
    "insert-self-test": () => import("./insert-self-test/index.js"),
    "partition-self-test": () => import("./partition-self-test/index.js"),
    "plan-self-test": () => import("./plan-self-test/index.js"),
    "select-design": () => import("./select-design/index.js"),
    "top-up-self-test": () => import("./top-up-self-test/index.js"),
    "write-self-test": () => import("./write-self-test/index.js"),
  },
  artifacts: {
    partitions: stage("kernels for self-test", "partition-self-test", "netlist"),
    embeddings: stage("embedded kernels", "embed-kernels", "partitions"),
    designFront: stage("explored designs", "explore-designs", "embeddings"),
    designChoice: stage("a chosen design", "select-design", "designFront"),
    selfTestPlan: stage("a self-test plan", "plan-self-test", "designChoice"),
    selfTest: { noun: "self-test hardware", remedy: "add `insert-self-test` before it" },
  },
};
