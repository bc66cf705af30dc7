import { mostOf, sumOf } from "scanloom/sdk/math";
import { counted, listSome } from "scanloom/sdk/plugin";
import { formatPercent } from "scanloom/sdk/report";
import { relationOf } from "../design/conflicts.js";
import { lowerBound } from "../design/schedule.js";
import { registerRows } from "../model/roles.js";
import { inputWidth, isFed, isRandom } from "../model/self-test.js";
import type { Generator, PlannedTest, SelfTestPlan, TestGroup } from "../model/self-test.js";
import { maximum } from "../numbers.js";
import { isCompleteButMissesFaults } from "./zeros.js";

export function planMetrics(plan: SelfTestPlan): Record<string, number> {
  const { design, dataPath, groups, segments } = plan;
  const roles = registerRows(plan).filter(({ role, added }) => role && !added);
  const kernels = design.partition.kernels.filter(({ cells }) =>
    cells.some((cell) => dataPath.cells[cell].kind === "logic"),
  );
  const tests = groups.flatMap((group) => group.tests);
  const isRoot = ({ firstSegment, lastSegment }: TestGroup, index: number): boolean =>
    groups[index].tests.length > 0 &&
    !groups
      .slice(index + 1)
      .some((other) => other.firstSegment <= firstSegment && other.lastSegment >= lastSegment);
  return {
    testRegisters: roles.length,
    testRegisterBits: sumOf(roles, ({ width }) => width),
    cbilboRegisters: roles.filter(({ role }) => role === "cbilbo").length,
    kernels: kernels.length,
    widestKernel: mostOf(kernels, inputWidth),
    patterns: sumOf(tests, ({ patterns }) => patterns),
    highestLatency: maximum([1, ...tests.map(({ embedding }) => embedding.latency)]),
    sessions: groups.filter(isRoot).length,
    segments: segments.length,
    lowerBoundCycles: lowerBound(
      tests.map(({ patterns, embedding }) => patterns * embedding.latency),
      (left, right) => relationOf(tests[left].embedding, tests[right].embedding),
    ),
  };
}

/** Whether registers share a stage, or an added flip-flop stands between them. */
function cancelsSkew({ stages }: Generator): boolean {
  return stages.some(
    (own, at) => own.length > 1 || (own.length === 0 && stages[at + 1]?.length > 0),
  );
}

export function* planWarnings({ design, groups }: SelfTestPlan): Iterable<string> {
  const { kernels, goal } = design.partition;
  const tests = groups.flatMap((group) => group.tests);
  const named = ({ embedding, detections, testable }: PlannedTest): string =>
    `${kernels[embedding.kernel].name} (${formatPercent((100 * detections.length) / testable)})`;

  const short = tests
    .filter(({ embedding }) => isRandom(embedding) && !goal.patterns)
    // Random bits stand in for a signature's patterns, which says little unless the length was cut.
    .filter(({ embedding, patterns }) => !isFed(embedding) || patterns === goal.maxPatterns)
    .filter(({ detections, testable }) => 100 * detections.length < goal.coverage * testable);
  if (short.length > 0)
    yield `${goal.maxPatterns} patterns leave ${counted(short.length, "kernel")} below ${goal.coverage}%: ${listSome(short.map(named))}.`;
  const incomplete = tests.filter(isCompleteButMissesFaults);
  if (incomplete.length > 0)
    yield `a complete test misses faults in ${counted(incomplete.length, "kernel")}: ${listSome(incomplete.map(named))}. The all-zero pattern may need a higher \`maxPatterns\`.`;
  const wantsPlain = design.embeddings.some(
    (test) => test.generator === "plain" && !isRandom(test),
  );
  if (wantsPlain && groups.some(({ generators }) => generators.some(cancelsSkew)))
    yield "a plain LFSR cannot give some cone every pattern; its generator has added or shared stages.";
}
