import type {
  DesignChoice,
  EmbeddedPartition,
  Partition,
  SelfTest,
  SelfTestDesign,
  SelfTestPlan,
} from "./model/self-test.js";

declare module "./engine/plugin.js" {
  interface Artifacts {
    partitions: readonly Partition[];
    embeddings: readonly EmbeddedPartition[];
    designFront: readonly SelfTestDesign[];
    designChoice: DesignChoice;
    selfTestPlan: SelfTestPlan;
    selfTest: SelfTest;
  }
}

export const SELF_TEST_HELP = {
  partitions: { noun: "kernels for self-test", remedy: "add `partition-self-test` before it" },
  embeddings: { noun: "embedded kernels", remedy: "add `embed-kernels` before it" },
  designFront: { noun: "explored designs", remedy: "add `explore-designs` before it" },
  designChoice: { noun: "a chosen design", remedy: "add `select-design` before it" },
  selfTestPlan: { noun: "a self-test plan", remedy: "add `plan-self-test` before it" },
  selfTest: { noun: "self-test hardware", remedy: "add `insert-self-test` before it" },
};
