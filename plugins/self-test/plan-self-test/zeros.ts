/** An LFSR as wide as a cone never gives it all zeros, which a wide NOR gate, say, needs. */
import { periodOf, wireTests } from "../design/generators.js";
import { isRandom } from "../model/self-test.js";
import type { PlannedTest, SelfTestDesign, SelfTestPlan } from "../model/self-test.js";

export function isCompleteButMissesFaults(test: PlannedTest): boolean {
  return !isRandom(test.embedding) && test.detections.length < test.testable;
}

/**
 * The plan's design, with a longer LFSR for each complete test that missed a fault, as far as
 * `maxPatterns` allows. `undefined` if that changes nothing.
 */
export function withZeroPatterns({ design, groups }: SelfTestPlan): SelfTestDesign | undefined {
  const tests = groups.flatMap((group) => group.tests);
  const lacking = new Set(tests.filter(isCompleteButMissesFaults).map((test) => test.embedding));
  const embeddings = design.embeddings.map((embedding) => {
    if (!lacking.has(embedding)) return embedding;
    const longer = { ...embedding, needsZero: true };
    const patterns = periodOf(wireTests(design.partition, [longer]));
    const helps = patterns > embedding.patterns && patterns <= design.partition.goal.maxPatterns;
    return helps ? { ...longer, patterns } : embedding;
  });
  const changed = embeddings.some((embedding, kernel) => embedding !== design.embeddings[kernel]);
  return changed ? { ...design, embeddings } : undefined;
}
